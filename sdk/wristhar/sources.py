"""Where the C, Java and Swift sources are, in a checkout and in an installed wheel."""

from pathlib import Path


def sdk_folder(name: str) -> Path:
    """Return the folder `sdk/<name>`; a wheel carries its copy inside the package."""
    package = Path(__file__).parent
    installed = package / "_sdk" / name
    return installed if installed.is_dir() else package.parent / name
