"""What a user's folders, lists and arrays mean, and naming probes from them."""
