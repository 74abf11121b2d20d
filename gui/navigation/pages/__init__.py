"""The route's page, and the pages of statistics."""
