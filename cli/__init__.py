"""Thin batch commands over the domain."""

import os

# Before numpy loads. The matrices here are small, and OpenBLAS's idle threads would spin on the cores
# that the window and the kernels need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
