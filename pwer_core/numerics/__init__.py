"""The chance that some statistic of a set reaches its threshold. See docs/method.md."""
