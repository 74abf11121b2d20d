"""The open document, background jobs, and the interface that a tab implements."""
