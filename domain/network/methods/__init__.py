"""The analyses: a model goes in, and numbers come out."""
