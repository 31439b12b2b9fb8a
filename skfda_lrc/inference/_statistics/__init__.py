"""The test statistics, computed for many bootstrap replicates at once."""
