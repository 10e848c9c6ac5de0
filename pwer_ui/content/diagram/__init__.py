"""Venn and UpSet diagrams as SVG."""
