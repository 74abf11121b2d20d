"""The main window, the open document, background jobs and the interface that a tab implements."""
