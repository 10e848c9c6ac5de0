"""One visitor's set-up, data and kept results, and what surrounds every page."""
