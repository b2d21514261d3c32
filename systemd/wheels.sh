#!/bin/sh
# wheels.sh DIR: put simon3m, all that it needs at the pinned versions, and pip into DIR. Needs the network.
set -eu

wheels=${1:?usage: wheels.sh DIR}
checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-$(command -v python3.11 || echo python3)}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# From a copy, so that the build leaves nothing in the checkout and picks up nothing from an earlier one.
mkdir "$work/source"
(cd "$checkout" && cp -R pyproject.toml README.md calc config controller docs drivers simulator "$work/source")
"$python" -m venv "$work/venv"
"$work/venv/bin/pip" wheel --quiet --disable-pip-version-check --constraint "$checkout/constraints.txt" \
    --wheel-dir "$wheels" "$work/source" pip
