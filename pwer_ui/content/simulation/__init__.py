"""Simulated trials, and studies of many designs."""
