"""Building the losses of a model's lines from data tables."""
