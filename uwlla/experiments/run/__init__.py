"""Running many cells: sweeps, their launchers and the worker."""
