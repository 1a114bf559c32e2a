"""Flat tables with a row for each span: CSV, JSON lines and Parquet."""
