"""Widgets, and putting content on a page. Nothing here knows a plan."""
