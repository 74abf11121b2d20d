"""The editable lists, and the review of an expert's judgements."""
