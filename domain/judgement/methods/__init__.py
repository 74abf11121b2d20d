"""From an assessment to numbers: weights, consistency, the verdict and its sensitivity."""
