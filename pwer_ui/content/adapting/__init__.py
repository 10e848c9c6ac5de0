"""A trial that changes course: its rule, its cost, and whether it pays."""
