"""The cells tab."""
