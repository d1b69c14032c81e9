"""One module for each kind of device. A new one is found without being listed."""
