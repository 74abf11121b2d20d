"""What a passage stores, the sheet that it lies on, and edits of it."""
