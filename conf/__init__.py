"""Hydra's configuration tree."""
