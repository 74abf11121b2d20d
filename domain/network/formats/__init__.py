"""Network files: every format is read into a `RawGraph`, from which one builder makes the model."""
