"""Charts and diagrams as PNG, drawn by matplotlib without a browser."""
