"""The Display cells tab."""
