"""A design's bounds, error rates and inflation."""
