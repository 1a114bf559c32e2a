"""Diagrams as text: what PlantUML and Mermaid share, in their own files or in documents."""
