"""Thin batch commands over the domain."""
