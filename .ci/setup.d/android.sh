#!/usr/bin/env bash
# What tests/android needs, without the Android SDK: Debian's packaging tools, and from Maven
# Central the Android 14 framework, Robolectric, and the tools of tests/android/pom.xml.
set -euo pipefail

pom="$(cd "$(dirname "$0")/../.." && pwd)/tests/android/pom.xml"
cache="${XDG_CACHE_HOME:-$HOME/.cache}/wristhar-ci/android"

missing=()
for pair in aapt2:aapt zipalign:zipalign apksigner:apksigner dexdump:dexdump mvn:maven \
    javac:openjdk-17-jdk-headless qemu-aarch64:qemu-user; do
    command -v "${pair%:*}" >/dev/null || missing+=("${pair#*:}")
done
if [ "${#missing[@]}" -gt 0 ]; then
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

# The copy of the list is made last, so an interrupted download starts again.
if ! cmp -s "$pom" "$cache/pom.xml"; then
    rm -rf "$cache"
    MAVEN_OPTS="${MAVEN_OPTS:-} -XX:TieredStopAtLevel=1" mvn --batch-mode --quiet --file "$pom" \
        dependency:copy-dependencies -DoutputDirectory="$cache"
    cp "$pom" "$cache/pom.xml"
fi
