"""From YAML files and typed settings to objects. Both products build their methods here."""
