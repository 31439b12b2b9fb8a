"""Mathematics on arrays. Nothing here knows FData, pandas or matplotlib."""
