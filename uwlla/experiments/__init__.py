"""Evaluating a cell, its record, and the store of records."""
