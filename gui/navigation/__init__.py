"""The navigation tab."""
