"""Error statistics from logs, and the risk of a whole passage."""
