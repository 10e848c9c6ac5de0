"""The design file: its schema, versions and migrations, and what follows from a stored plan."""
