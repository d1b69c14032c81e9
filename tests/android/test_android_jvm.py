"""The .aar's classes and x86_64 libraries, through JNI on a desktop JVM."""

import re

import numpy as np
import pytest

from android import toolchain
from android.junit import names_in, run_junit
from android.toolchain import SDK, jar, java, path_of, run
from wristhar.runtime.recognizer import Recognizer, Status, samples_of
from wristhar_export.machines.replay import expected_records

CLASSES = ("RecognizerTest", "WireTest")


@pytest.fixture(scope="module")
def outcome(demo_app, bundle, tmp_path_factory):
    return run_junit(demo_app, bundle, tmp_path_factory.mktemp("jvm"), CLASSES, "-Xcheck:jni")


@pytest.mark.parametrize("test", names_in(*CLASSES))
def test_in_java(outcome, test):
    outcome.check(test)


def test_the_jvm_finds_no_misuse_of_jni(outcome):
    assert outcome.printed == ""


def test_a_real_recording_gives_the_hosts_bits_for_two_models(outcome, bundle, second_bundle):
    for job in (bundle.job, second_bundle.job):
        check = outcome.compare(f"{job.name}.records", expected_records(job.model, job.probes))
        assert check.passed, check.detail
        assert check.decisions > 50


def test_a_lesson_gives_pythons_state_and_decisions(outcome, bundle):
    samples = list(samples_of(bundle.job.probes[0]))
    recognizer = Recognizer(bundle.job.model)
    recognizer.teach(1)
    for sample in samples[:1500]:
        recognizer.push(sample)
    recognizer.end_lesson()
    assert (outcome.work / "personal.state").read_bytes() == recognizer.save()
    recognizer.reset()
    logits = [recognizer.logits for s in samples if recognizer.push(s) is Status.DECISION]
    kind = expected_records(bundle.job.model, []).dtype
    taught = np.frombuffer((outcome.work / "taught.records").read_bytes(), kind)
    np.testing.assert_array_equal(taught["logits"], logits)


def test_the_committed_classes_are_what_the_bundles_module_builds(java_tools, bundle):
    same = toolchain.build_classes(bundle.folder / "wristhar") == (SDK / "classes.jar").read_bytes()
    assert same, "rebuild sdk/android/classes.jar with: python tests/android/toolchain.py"


def test_the_jni_declarations_are_those_of_the_jdk(java_tools, tmp_path):
    header = (SDK / "jni/wristhar_jni.h").read_text()
    tables = {"functions": "JNINativeInterface_", "machine_functions": "JNIInvokeInterface_"}
    claims = ["sizeof(wristhar_jni_value) == sizeof(jvalue)", "WRISTHAR_JNI_ERROR == JNI_ERR"]
    claims.append("WRISTHAR_JNI_VERSION == JNI_VERSION_1_6")
    for ours, theirs in tables.items():
        body = header.split(f"struct wristhar_jni_{ours} {{")[1].split("};")[0]
        claims += [
            f"offsetof(struct wristhar_jni_{ours}, {name}) == offsetof(struct {theirs}, {name})"
            for name in re.findall(r"\(\*(\w+)\)", body)
        ]
    assert len(claims) == 10
    lines = ["#include <stddef.h>", "#include <jni.h>", '#include "wristhar_jni.h"']
    lines += [f'_Static_assert({claim}, "");' for claim in claims]
    (tmp_path / "claims.c").write_text("\n".join(lines) + "\n")
    include = toolchain.jdk() / "include"
    places = (f"-I{place}" for place in (include, include / "linux", SDK / "jni"))
    run("cc", "-std=c11", "-fsyntax-only", *places, tmp_path / "claims.c")


def test_it_runs_after_shrinking_with_its_own_keep_rules(demo_app, bundle, tmp_path):
    rules = f"""
        -injars {demo_app.library / "classes.jar"}
        -injars {demo_app.classes}(org/wristhar/Shrunk.class)
        -outjars {tmp_path / "shrunk.jar"}
        -libraryjars {toolchain.jdk() / "jmods/java.base.jmod"}(java/lang/*,java/nio/*,java/io/*)
        -include {demo_app.library / "proguard.txt"}
        -keep class org.wristhar.Shrunk {{ public static void main(java.lang.String[]); }}
        -dontwarn android.**,java.**,org.wristhar.**
        -dontoptimize
        -dontnote
    """
    (tmp_path / "rules.pro").write_text(rules)
    tools = ("proguard-base", "proguard-core", "log4j-api", "log4j-core", "gson", "json-")
    classpath = path_of(*map(jar, (*tools, "kotlin-stdlib", "kotlin-metadata")))
    java("-cp", classpath, "proguard.ProGuard", f"@{tmp_path / 'rules.pro'}")
    said = java(demo_app.library_option, "-cp", tmp_path / "shrunk.jar", "org.wristhar.Shrunk")
    name, model_id = said.split()
    assert "Recognizer" not in name
    assert int(model_id) == bundle.job.model.id
