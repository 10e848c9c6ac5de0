"""The parts of the Sample size page."""
