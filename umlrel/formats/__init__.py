"""Reads each format into the model, and writes results back. One package for each tool."""
