"""The architectures, and their execution in PyTorch."""
