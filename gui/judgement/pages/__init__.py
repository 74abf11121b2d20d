"""The pages of the Judgement tab."""
