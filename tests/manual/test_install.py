"""A wheel, built from the source distribution, does the main job outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

from support import ROOT

BUILT_FROM = ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE")
PROGRAM = """
import sys, wristhar, wristhar_export
from wristhar.cli.train import main as har_train
from wristhar_export.cli import main as har_export
assert all(package.__file__.startswith(sys.argv[1]) for package in (wristhar, wristhar_export))
assert wristhar.load_model("daily").description.quantised
assert not har_train([sys.argv[2], "--out", "mödel 1.har", "--steps", "10"])
assert not har_export(["mödel 1.har", "--target", "mcu", "--target", "host", "--out", "öut put"])
"""


def run(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


def test_a_wheel_trains_and_exports(tmp_path, data_folder):
    source, site = tmp_path / "source", tmp_path / "site päckages"
    litter = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__", "*.egg-info", ".build")
    for folder in ("sdk", "export", "bench"):
        shutil.copytree(ROOT / folder, source / folder, ignore=litter)
    for name in BUILT_FROM:
        shutil.copy(ROOT / name, source)
    run("-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    (wheel,) = tmp_path.glob("wristhar-*-abi3-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)

    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}

    for name in ("core", "android", "swift", "node"):
        assert files(site / "wristhar/_sdk" / name) == files(source / "sdk" / name)
    assert files(site / "wristhar_export") == files(source / "export/wristhar_export")
    assert files(site / "wristhar_bench") == files(source / "bench/wristhar_bench")

    run("-c", PROGRAM, site, data_folder, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    for target in ("mcu", "host"):
        assert json.loads((tmp_path / "öut put" / target / "report.json").read_bytes())["passed"]
