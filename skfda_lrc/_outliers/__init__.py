"""Readings that stand apart: ``rules`` finds them, and the others report them."""
