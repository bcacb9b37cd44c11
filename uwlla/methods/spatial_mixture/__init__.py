"""Spatial mixture regression. It is not from the paper; docs/spatial_mixture.md gives the model."""
