"""Fields, tables and dialogs that all tabs share."""
