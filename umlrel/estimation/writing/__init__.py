"""Writes estimates as YAML that a person can read and edit."""
