"""Builds and scores the models that ship in the package. docs/daily.md is their model card."""
