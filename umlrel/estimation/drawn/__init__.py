"""Carries what ran over to a model that was drawn: its parameter file, and its drift."""
