"""Charts, routes, logs and tables, in and out."""
