"""The chart: what is drawn on it, and its editing."""
