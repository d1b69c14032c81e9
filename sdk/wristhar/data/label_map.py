"""Merging and dropping labels."""


def read_label_map(given: str) -> dict[str, str | None]:
    """Read `old=new,dropped=`."""
    pairs = (pair.partition("=") for pair in given.split(","))
    return {old: new or None for old, _, new in pairs}
