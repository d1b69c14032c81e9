"""Building the demo from .aar files as Gradle would, with the tools that can be had without it."""

import re
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path

from android import stand_ins
from android.toolchain import HERE, JARS, QUICK, files_in, jar, java, javac, path_of, run
from support import ROOT
from wristhar_export.targets.android import archive

DEMO = ROOT / "android-demo" / "app"
_NOT_FOR_TESTS = ("android-all", "dalvik", "json-", "kotlin-compiler", "log4j", "proguard")


@dataclass(frozen=True)
class App:
    folder: Path

    @property
    def library(self):
        """What the .aar files hold together."""
        return self.folder / "library"

    @property
    def classes(self):
        """The demo's and the tests'."""
        return self.folder / "classes"

    @property
    def resources(self):
        """An APK with the manifest, resources and assets, and no code."""
        return self.folder / "resources.apk"

    @property
    def demo_jar(self):
        return self.folder / "demo.jar"

    @property
    def settings(self):
        return dict(re.findall(r'(\w+) = "?([\w.]+)"?\n', (DEMO / "build.gradle.kts").read_text()))

    @property
    def manifest(self):
        return self.folder / "AndroidManifest.xml"

    @property
    def classpath(self):
        tools = (p for p in sorted(JARS.glob("*.jar")) if not p.name.startswith(_NOT_FOR_TESTS))
        return [self.classes, self.library / "classes.jar", *tools]

    @property
    def library_option(self):
        """Android's x86_64 libraries need no libc, so a Linux JVM loads the very files."""
        return f"-Djava.library.path={self.library / 'jni' / 'x86_64'}"


def build_app(folder, archives):
    app = App(folder)
    for aar in reversed(archives):
        with zipfile.ZipFile(aar) as packed:
            packed.extractall(app.library)
    setting = app.settings
    manifest = (DEMO / "src/main/AndroidManifest.xml").read_text()
    head = f'<manifest package="{setting["namespace"]}" '
    app.manifest.write_text(manifest.replace("<manifest ", head))
    generated = folder / "generated"
    run("aapt2", "compile", "--dir", DEMO / "src/main/res", "-o", folder / "compiled.zip")
    run(
        *("aapt2", "link", "-I", jar("android-all-14"), "--manifest", app.manifest),
        *("--min-sdk-version", setting["minSdk"], "--target-sdk-version", setting["targetSdk"]),
        *("--version-code", setting["versionCode"], "--version-name", setting["versionName"]),
        *("-A", app.library / "assets", "--java", generated, "-o", app.resources),
        folder / "compiled.zip",
    )
    stand_ins.write_androidx_test(generated)
    sources = [path for place in (DEMO / "src", HERE, generated) for path in place.rglob("*.java")]
    javac(sources, app.classes, app.classpath)
    demo = {
        name: content
        for name, content in files_in(app.classes).items()
        if name.startswith("org/wristhar/demo/") and "DemoTest" not in name
    }
    app.demo_jar.write_bytes(archive(demo))
    return app


def package(app):
    """Dex, pack, align and sign the demo, with a key made for the purpose."""
    folder = app.folder
    java(
        *("-cp", path_of(jar("dalvik-dx")), "com.android.dx.command.Main", "--dex"),
        *("--min-sdk-version=26", f"--output={folder / 'classes.dex'}"),
        *(app.demo_jar, app.library / "classes.jar"),
    )
    shutil.copyfile(app.resources, folder / "unaligned.apk")
    with zipfile.ZipFile(folder / "unaligned.apk", "a", zipfile.ZIP_DEFLATED) as packed:
        packed.write(folder / "classes.dex", "classes.dex")
        for name, content in files_in(app.library / "jni").items():
            packed.writestr(f"lib/{name}", content)
    apk = folder / "demo.apk"
    run("zipalign", "-f", "4", folder / "unaligned.apk", apk)
    run(
        *("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"),
        *("-keyout", "key.pem", "-out", "certificate.pem"),
        cwd=folder,
    )
    to_der = ("-topk8", "-nocrypt", "-outform", "DER", "-in", "key.pem", "-out", "key.pk8")
    run("openssl", "pkcs8", *to_der, cwd=folder)
    apksigner("sign", "--key", folder / "key.pk8", "--cert", folder / "certificate.pem", apk)
    return apk


def apksigner(*arguments):
    return run("apksigner", *(f"-J{option[1:]}" for option in QUICK), *arguments)
