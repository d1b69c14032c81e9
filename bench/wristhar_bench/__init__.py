"""Cost against accuracy, and the experiments of the papers."""
