"""Tables and typed values in, and simulated runs out."""
