"""The solver of two-pole reliability. Its interface is `solver.solve` and `solver.birnbaum`."""
