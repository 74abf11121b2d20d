"""The judgement domain."""
