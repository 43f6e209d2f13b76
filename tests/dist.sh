#!/usr/bin/env bash
# Installs gos in the three ways that users do, and makes each copy build and simulate a design.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$repository/target}
# Cargo takes the crates of any commit from Git, and those of the checkout, for one another. So it has a folder of its own.
export CARGO_TARGET_DIR=$target/dist-test
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# It needs the standard library and both folders of templates, which must be inside the binary.
cat > design.pia <<'END'
import "std"
share mul(a: u8, b: u8): u8 = a * b
def main(x: u8, y: u8): u8 = max(mul(x, x), mul(x, y))
END

try() {
    "$1/bin/gos" build design.pia -o design.v
    "$1/bin/gos" sim design.pia --random 20
}

echo "== From the wheel"
python3 -m venv from-wheel
from-wheel/bin/pip install --quiet --disable-pip-version-check --no-index "$target"/wheels/gos-*.whl
try from-wheel
# With an empty environment, and with the Z3 of the wheel although the system has one. This design needs the solver.
echo 'def main(x: [(0.25, 0.5)] exp) = x + 1' > open.pia
env -i from-wheel/bin/gos build design.pia -o design.v
env -i from-wheel/bin/gos check open.pia
env -u LD_LIBRARY_PATH ldd from-wheel/bin/gos | grep "libz3.* => .*/from-wheel/"

echo "== From the wheel, outside Python's own folders, as with --user"
from-wheel/bin/pip install --quiet --disable-pip-version-check --no-index --no-warn-script-location --ignore-installed \
    --prefix elsewhere "$target"/wheels/gos-*.whl
rm -r from-wheel
try elsewhere

echo "== From Git"
cargo clean --quiet --manifest-path "$repository/Cargo.toml" --package={gos,gos-frontend,gos-inference,gos-backend}
cargo install --quiet --locked --debug --root from-git --git "file://$repository" gos
try from-git

echo "== From packages"
rm -rf "$CARGO_TARGET_DIR/package"
cargo package --quiet --workspace --exclude released-client --no-verify --allow-dirty \
    --manifest-path "$repository/Cargo.toml"
patches=()
for package in "$CARGO_TARGET_DIR"/package/*.crate; do
    name=$(basename "${package%-*}")
    mkdir "$name"
    tar --extract --touch --file "$package" --directory "$name" --strip-components 1
    [ "$name" = gos ] || patches+=(--config "patch.crates-io.$name.path='$work/$name'")
done
cargo install --quiet --debug --root from-packages --path gos "${patches[@]}"
try from-packages
