"""Compiled searches and the simulation's kernel, with the index of edges that they work on."""
