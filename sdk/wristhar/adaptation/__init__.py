"""Fitting a trained model to one wearer or position, with labels or without."""
