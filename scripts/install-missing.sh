#!/usr/bin/env bash
# Installs those of the named Debian packages whose contents this machine lacks.
set -euo pipefail

# Looks for what a package provides, so that a tool installed in another way counts.
present() {
    case $1 in
        libz3-dev) pkg-config --exists z3 ;;
        python3-venv) python3 -c 'import ensurepip' ;;
        python3-dev) python3 -c 'import os, sysconfig; os.stat(sysconfig.get_config_h_filename())' ;;
        fpga-icestorm) command -v icepack ;;
        *) command -v "$1" ;;
    esac >/dev/null 2>&1
}

missing=()
for package in "$@"; do
    present "$package" || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "Missing: ${missing[*]}. Install these, or your system's counterparts, and try again." >&2
    exit 1
fi

apt=(env DEBIAN_FRONTEND=noninteractive apt-get)
[ "$(id -u)" -eq 0 ] || apt=(sudo "${apt[@]}")
echo "Installing with apt-get: ${missing[*]}"
"${apt[@]}" update
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
