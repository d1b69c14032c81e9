"""The experiments of the five papers, for `har-reproduce`. docs/papers.md describes them."""
