"""The null distributions of the test statistics."""
