"""Loads models with their parameters, runs the analyses over them, and writes files safely."""
