#!/usr/bin/env bash
# Simulates examples/fusesoc through FuseSoC with the gos at $1, and checks that faults in it stop the run.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
PATH=$(dirname "$(realpath "$1")"):$repository/.venv/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export XDG_CACHE_HOME=$work/cache XDG_CONFIG_HOME=$work/config

# Edits the core with a script for sed, and expects an exit status and a text.
expect() {
    local edit=$1 wanted_status=$2 text=$3 status=0
    rm -rf "my cores" build
    cp -r "$repository/examples/fusesoc" "my cores"
    sed "$edit" "$repository/examples/fusesoc/average.core" > "my cores/average.core"
    fusesoc --cores-root "my cores" run --target sim average > log 2>&1 || status=1
    if [ $status != "$wanted_status" ] || ! grep -qF "$text" log; then
        cat log
        echo "FuseSoC, after '$edit': wanted status $wanted_status and '$text'" >&2
        exit 1
    fi
}

expect '' 0 '100 averages are right'
expect 's/LOG_LENGTH=2/LOG_LENGTH=3/' 1 'average 1 is'
expect 's/source: average/source: absent/' 1 'there is no such file'
expect 's/module:/modul:/' 1 'must give gos'
echo "fusesoc: 4 passed, 0 failed"
