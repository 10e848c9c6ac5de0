"""Tables from the files that users have."""
