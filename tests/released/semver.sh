#!/usr/bin/env bash
# Compares the public items of each crate with those of the release, using the cargo-semver-checks at $1.
set -euo pipefail
semver_checks=$(realpath "$1")
cd "$(dirname "$0")/../.."
work=${CARGO_TARGET_DIR:-target}/api-test
crates=(gos-frontend gos-inference gos-backend gos)

# Writes rustdoc's JSON for the workspace $1 to the folder $2. Left to itself, cargo-semver-checks would ignore
# Cargo.lock and compile the dependencies again for each crate.
document() {
    local common=(--quiet --locked --manifest-path "$1/Cargo.toml" --target-dir "$work/build" "${crates[@]/#/--package=}")
    local flags=(-Z unstable-options --output-format json --document-private-items --document-hidden-items)
    # Both sides share the compiled dependencies, but Cargo would take one side's crates for the other's.
    cargo clean "${common[@]}"
    RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS="${flags[*]} --cap-lints allow" cargo doc --no-deps --lib "${common[@]}"
    mv "$work/build/doc" "$2"
}

rm -rf "$work"/{source,released,current}
mkdir -p "$work/source"
tar --extract --gzip --file tests/released/source.tar.gz --directory "$work/source"
document "$work/source" "$work/released"
document . "$work/current"

status=0
for crate in "${crates[@]}"; do
    echo "== $crate"
    json=${crate//-/_}.json
    # With the release type fixed, a new version number excuses no break.
    "$semver_checks" semver-checks --release-type minor \
        --baseline-rustdoc "$work/released/$json" --current-rustdoc "$work/current/$json" || status=1
done
exit $status
