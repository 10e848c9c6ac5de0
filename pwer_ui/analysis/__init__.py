"""The Analyze page, at a single look."""
