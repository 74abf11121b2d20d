"""The forms, tables, dialogs and commands that change a passage."""
