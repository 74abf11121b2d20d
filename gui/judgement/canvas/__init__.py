"""The editors of the comparisons: the matrix, and one pair at a time."""
