"""The cells domain."""
