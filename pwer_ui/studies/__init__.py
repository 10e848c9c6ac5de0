"""The parts of the Simulation studies page."""
