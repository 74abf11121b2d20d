"""The judgement tab."""
