"""The numerical methods. They import scipy and numba, so nothing loads them at start-up."""
