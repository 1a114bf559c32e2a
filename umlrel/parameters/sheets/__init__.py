"""Parameter files as spreadsheets: CSV, TSV and xlsx."""
