"""Scripts that reproduce the numbers. Users' text enters them as string literals only."""
