"""A quantised model as C source."""
