"""Diagrams as text: what PlantUML and Mermaid have in common, in their own files or in documents."""
