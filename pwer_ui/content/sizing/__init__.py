"""Sample size, power and the calendar."""
