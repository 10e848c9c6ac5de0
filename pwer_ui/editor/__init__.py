"""The strata editor."""
