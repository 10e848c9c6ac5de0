"""The Analyze page, while a trial is monitored."""
