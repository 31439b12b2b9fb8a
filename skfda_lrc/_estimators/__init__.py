"""Estimators: they check the arguments and wire the lower layers together."""
