"""The two build steps that pyproject.toml cannot state: the extensions, and the SDK's sources."""

import runpy
import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

SHIPPED_SOURCES = ("core", "android", "swift", "node")
binding = runpy.run_path("sdk/binding/extensions.py")


class BuildWithSources(build_py):
    """Copies the sources that exports are made from to where `wristhar.sources` looks."""

    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        copy = Path(self.build_lib, "wristhar", "_sdk")
        shutil.rmtree(copy, ignore_errors=True)
        leave = shutil.ignore_patterns("build", ".build", ".gradle", ".swiftpm", "__pycache__")
        for name in SHIPPED_SOURCES:
            shutil.copytree(Path("sdk", name), copy / name, ignore=leave)


setup(
    ext_modules=[binding["extension"](name, Path("build", "glue")) for name in binding["names"]()],
    cmdclass={"build_py": BuildWithSources},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
