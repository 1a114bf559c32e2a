"""Parameter files in YAML."""
