#!/usr/bin/env bash
# Unpacks Debian 13's Swift into a tree of its own, with a `swift` that runs inside that tree.
set -euo pipefail

home="${XDG_CACHE_HOME:-$HOME/.cache}/wristhar-ci/swift"
command -v swift >/dev/null && exit 0

if [ ! -e "$home/unpacked" ]; then
    command -v mmdebstrap >/dev/null || apt-get install -y --no-install-recommends mmdebstrap
    # shellcheck disable=SC2016  # the fields are apt's
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    rm -rf "$home/tree"
    mkdir -p "$home"
    # Extracting is enough, and much quicker than installing.
    mmdebstrap --variant=extract \
        --include=base-files,dash,coreutils,swiftlang,swiftlang-dev,libc6-dev,libstdc++-14-dev \
        trixie "$home/tree" "$mirror"
    touch "$home/unpacked"
fi

# The mounts are private to each call, so nothing stays mounted under the cache.
cat >"$home/swift" <<'WRAPPER'
#!/bin/sh
tree="$(dirname "$0")/tree"
exec unshare --mount sh -ec '
    tree=$1 tool=$2
    shift 2
    for folder in /proc /dev /tmp "$PWD"; do
        mkdir -p "$tree$folder"
        mount --rbind "$folder" "$tree$folder"
    done
    exec chroot "$tree" env -C "$PWD" -u TMPDIR \
        PATH=/usr/libexec/swift/bin:/usr/bin "$tool" "$@"
' sh "$tree" "$(basename "$0")" "$@"
WRAPPER
chmod +x "$home/swift"
ln -sf swift "$home/swiftc"
