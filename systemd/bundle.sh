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
cp -R "$here/install.sh" "$here/sysusers.conf" "$here"/*.service "$here/../README.md" "$here/../docs" "$work/$name"
tar -C "$work" --owner=0 --group=0 -czf "$out/$name.tar.gz" "$name"
echo "Made $out/$name.tar.gz. On the panel PC: tar -xf $name.tar.gz && sudo $name/install.sh"
