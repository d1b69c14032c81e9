"""The commands `har-bench` and `har-reproduce`."""
