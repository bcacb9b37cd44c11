"""Experiments from Python, on the runner and the DataFrame of the commands."""
