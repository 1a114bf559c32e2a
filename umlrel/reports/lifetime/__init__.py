"""The output of `lifetime`. Its charts are in `umlrel.reports.html.lifetime`."""
