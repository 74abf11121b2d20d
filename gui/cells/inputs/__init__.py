"""The forms, the table of priming values, the dialogs and the commands."""
