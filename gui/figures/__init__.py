"""Plots and canvases, and their export."""
