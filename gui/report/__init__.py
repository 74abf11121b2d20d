"""Reports: what goes into one, and its PDF and HTML forms."""
