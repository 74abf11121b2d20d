"""One result each."""
