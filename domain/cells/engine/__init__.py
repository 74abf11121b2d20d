"""The compiled kernels, the arrays that they read, and the loops that drive the full chain."""
