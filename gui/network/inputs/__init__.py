"""The fields, tables, dialogs and commands that change a network."""
