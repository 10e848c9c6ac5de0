"""The Simulation studies page."""
