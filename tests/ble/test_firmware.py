"""The node's C, under the sanitisers, and the sketch that carries it."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support import ROOT, run_command

HERE = Path(__file__).parent
STRICT = ["-Wall", "-Wextra", "-Werror"]
SANITISERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
CHECKS = re.findall(r"CHECK\((?!name)(\w+)\)", (HERE / "node_checks.c").read_text())


def compile_(*arguments, compiler="cc"):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    return subprocess.run([compiler, *arguments], capture_output=True, text=True)


@pytest.fixture(scope="module")
def sketch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sketch ü") / "wrist_node"
    result = run_command("har-stream", "--sketch", folder)
    assert result.stdout.strip() == str(folder / "wrist_node.ino"), result.stderr
    return folder


@pytest.fixture(scope="module")
def checks(sketch, tmp_path_factory):
    """Built from the sketch's folder, which shows that it holds every source."""
    folder = tmp_path_factory.mktemp("checks")
    (folder / "empty.c").write_text("int main(void) { return 0; }\n")
    if compile_(*SANITISERS, folder / "empty.c", "-o", folder / "empty").returncode:
        pytest.skip("needs a compiler with AddressSanitizer and UBSan")
    sources = [HERE / "node_checks.c", *sketch.glob("*.c")]
    flags = ["-std=c99", "-pedantic", "-O1", "-g", *STRICT, *SANITISERS, "-I", sketch]
    built = compile_(*flags, *sources, "-lm", "-o", folder / "checks")
    assert built.returncode == 0, built.stderr
    return folder / "checks"


@pytest.mark.parametrize("name", CHECKS)
def test_node(checks, name):
    result = subprocess.run([checks, name], capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "passed\n"), result.stderr


def test_the_fuzz_harness_still_compiles(sketch):
    harness = ROOT / "tests" / "fuzz" / "wire.c"
    result = compile_("-std=c99", "-fsyntax-only", *STRICT, "-I", sketch, harness)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("with_model", [False, True])
def test_the_sketch_compiles_against_stand_ins(sketch, tmp_path, with_model):
    from wristhar.model.file import load_model
    from wristhar_export.native.source import c_sources

    folder = shutil.copytree(sketch, tmp_path / "sketch")
    for header in ("LSM6DS3.h", "bluefruit.h"):
        (folder / header).write_text('#include "arduino_stand_in.h"\n')
    for name, text in (c_sources(load_model("daily")) if with_model else {}).items():
        (folder / name).write_text(text, encoding="utf-8")
    flags = ["-std=gnu++11", "-xc++", "-S", "-o-", *STRICT, "-I", HERE, "-I", folder]
    result = compile_(*flags, folder / "wrist_node.ino", compiler="c++")
    assert result.returncode == 0, result.stderr
    assert ("wristhar_recognizer_push" in result.stdout) == with_model


def test_the_sketch_replaces_nothing(sketch, tmp_path):
    assert "not an empty folder" in run_command("har-stream", "--sketch", sketch).stderr
    assert "Arduino names" in run_command("har-stream", "--sketch", tmp_path / "a b").stderr
