"""The grid of cells, the state graph and the map of an image."""
