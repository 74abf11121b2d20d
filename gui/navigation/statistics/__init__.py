"""The Navigation tab's pages beside the chart."""
