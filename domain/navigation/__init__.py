"""The navigation domain."""
