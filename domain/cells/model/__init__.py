"""What the Display cells tab stores, and edits of it."""
