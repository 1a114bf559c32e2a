"""What umlrel answers, as frozen data."""
