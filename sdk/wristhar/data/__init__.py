"""Recordings: their form in memory, and reading them from files and data sets."""
