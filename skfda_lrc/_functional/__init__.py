"""Functional objects, and the way from user input to coefficients."""
