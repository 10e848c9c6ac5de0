"""A report's parts, and a writer for each kind of file."""
