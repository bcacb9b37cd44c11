"""The shipped records, and what vouches for a stored number."""
