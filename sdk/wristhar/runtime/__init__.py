"""Running a model through the C core."""
