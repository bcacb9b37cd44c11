"""From YAML files to a list of cells."""
