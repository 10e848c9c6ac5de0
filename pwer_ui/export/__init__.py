"""Reports, spreadsheets and scripts to take away."""
