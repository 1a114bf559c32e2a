"""The immutable, tool-neutral model that every loader makes and every analysis reads."""
