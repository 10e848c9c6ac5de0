"""From patient data or summary statistics to decisions."""
