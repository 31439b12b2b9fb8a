"""Mathematics on plain arrays. This level holds the paper's kernels and bandwidths."""
