#!/bin/bash
# What the firmware and benchmark tests build and run with: GCC for Arm, CMake and QEMU.
set -euo pipefail
apt-get install -y --no-install-recommends \
    gcc-arm-none-eabi libnewlib-arm-none-eabi cmake qemu-system-arm qemu-user
