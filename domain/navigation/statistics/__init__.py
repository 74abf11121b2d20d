"""Error statistics from logs, and the risk of a whole passage. `model` loads at start-up; the rest later."""
