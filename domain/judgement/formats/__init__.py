"""Matrices, lists of pairs and answers in and out, and the availability from the Network tab."""
