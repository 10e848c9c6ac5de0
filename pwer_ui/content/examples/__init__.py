"""The designs that the menu offers, and what is said of them."""
