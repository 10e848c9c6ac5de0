"""An analysis at a single look."""
