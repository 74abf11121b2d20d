"""The network as a picture, and its editor."""
