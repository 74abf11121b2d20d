"""The results of the statistics pages."""
