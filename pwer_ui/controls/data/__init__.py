"""The form that leads from a file to a fitted trial."""
