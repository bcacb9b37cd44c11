"""Cells, their records and cache, and sweeps over them."""
