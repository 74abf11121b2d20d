"""The window: a shell, shared figures and widgets, and one package per tab."""
