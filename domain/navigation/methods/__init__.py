"""From a passage to numbers: the route check, the corridor, the figure of safety and a safer route."""
