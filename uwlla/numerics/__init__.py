"""Batched numerical pieces that the methods share. Arrays hold one probe per row."""
