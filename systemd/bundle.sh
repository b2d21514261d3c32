#!/bin/sh
# bundle.sh [DIR]: make the archive that installs or upgrades simon3m with no network. DIR defaults to dist/.
# It suits computers with the same processor and the same Python as this one.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
out=${1:-$(dirname "$here")/dist}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

name=simon3m-$(sed -n 's/^version = "\(.*\)"$/\1/p' "$here/../pyproject.toml")-$(uname -m)
mkdir -p "$work/$name" "$out"
"$here/wheels.sh" "$work/$name/wheels"
(cd "$here" && cp -R install.sh upgrade.sh sysusers.conf simon3m* ./*.rules kiosk ../README.md ../docs "$work/$name")
tar -C "$work" --exclude=__pycache__ --owner=0 --group=0 -czf "$out/$name.tar.gz" "$name"
echo "Made $out/$name.tar.gz. On the panel PC: tar -xf $name.tar.gz && sudo $name/install.sh"
