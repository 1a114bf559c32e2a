"""Parameter files: read into entries, and applied to a model."""
