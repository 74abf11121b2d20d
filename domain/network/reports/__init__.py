"""Each analysis as a function from the model to its result with the `Summary` that describes it."""
