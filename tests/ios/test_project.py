"""The demo's Xcode project, read with a parser of its format."""

import json
import plistlib
import re
from xml.etree import ElementTree

import pytest
from openstep_parser import OpenStepDecoder

from support import ROOT

DEMO = ROOT / "ios-demo"
PROJECT = DEMO / "WristharDemo.xcodeproj"


@pytest.fixture(scope="module")
def project():
    return OpenStepDecoder.ParseFromString(
        (PROJECT / "project.pbxproj").read_text(encoding="utf-8")
    )


def of_kind(project, kind):
    return {key: value for key, value in project["objects"].items() if value["isa"] == kind}


def test_every_reference_resolves_and_every_object_is_used(project):
    values = json.dumps([project["rootObject"], *project["objects"].values()])
    assert set(re.findall(r"\b[0-9A-F]{24}\b", values)) == set(project["objects"])


def test_the_target_holds_every_source_and_links_what_they_import(project):
    objects = project["objects"]
    (target,) = of_kind(project, "PBXNativeTarget").values()
    folders = [DEMO / objects[key]["path"] for key in target["fileSystemSynchronizedGroups"]]
    sources = {path for path in DEMO.glob("*/*.swift") if path.parent.name != "bundle"}
    assert {path.parent for path in sources} == set(folders)

    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    (phase,) = of_kind(project, "PBXFrameworksBuildPhase").values()
    linked = {objects[objects[key]["productRef"]]["productName"] for key in phase["files"]}
    manifest = (ROOT / "sdk/swift/Package.swift").read_text(encoding="utf-8")
    assert linked == set(re.findall(r"import (\w*Wristhar\w*)", text))
    assert linked <= set(re.findall(r'library\(name: "(\w+)"', manifest))


def test_the_package_is_where_the_readme_exports_it(project):
    (package,) = of_kind(project, "XCLocalSwiftPackageReference").values()
    out = re.search(r"--out (\S+)", (DEMO / "README.md").read_text(encoding="utf-8"))[1]
    assert DEMO / package["relativePath"] == ROOT / out / "ios"


def test_the_scheme_runs_the_target_optimised(project):
    scheme = ElementTree.parse(next(PROJECT.rglob("*.xcscheme")))
    named = {node.get("BlueprintIdentifier") for node in scheme.iter("BuildableReference")}
    assert named == set(of_kind(project, "PBXNativeTarget"))
    assert scheme.find("LaunchAction").get("buildConfiguration") == "Release"


def test_the_app_declares_what_it_uses(project):
    settings = [
        value["buildSettings"] for value in of_kind(project, "XCBuildConfiguration").values()
    ]
    (name,) = {each["INFOPLIST_FILE"] for each in settings if "INFOPLIST_FILE" in each}
    info = plistlib.loads((DEMO / name).read_bytes())
    assert info["NSMotionUsageDescription"]
    assert info["NSBluetoothAlwaysUsageDescription"]
    assert "bluetooth-central" in info["UIBackgroundModes"]
