"""A trained model: its graph, its description and its `.har` file. Nothing here needs torch."""
