"""A trial's looks so far."""
