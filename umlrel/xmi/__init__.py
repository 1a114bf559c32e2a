"""Bytes to pyecore objects, and edits back into the same bytes."""
