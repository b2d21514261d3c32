#!/bin/sh
# install.sh: install or upgrade simon3m, from a bundle (no network) or from a checkout.
# install.sh --root DIR: rehearse it under DIR, only printing what it would do to users and services.
set -eu
umask 022

fail() {
    echo "install.sh: $1" >&2
    exit "${2:-1}"
}

if [ $# -eq 2 ] && [ "$1" = --root ] && [ -n "$2" ]; then
    root=$(realpath -m "$2")
elif [ $# -eq 0 ]; then
    root=
    [ "$(id -u)" -eq 0 ] || fail "run it as root, with sudo"
else
    fail "usage: install.sh [--root DIR]" 2
fi

here=$(cd "$(dirname "$0")" && pwd)
python=${PYTHON:-$(command -v python3.11 || echo python3)}
program_dir=$root/opt/simon3m
site_dir=$root/etc/simon3m
data_dir=$root/var/lib/simon3m
backup_dir=$root/var/backups/simon3m
site=$site_dir/site.toml
stamp=$(date -u +%Y%m%dT%H%M%SZ)

on_system() {
    if [ -n "$root" ]; then echo "would run: $*"; else "$@"; fi
}

as_service() {
    if [ -n "$root" ]; then "$@"; else runuser -u simon3m -- "$@"; fi
}

make_users_and_folders() {
    install -D -m 644 "$here/sysusers.conf" "$root/etc/sysusers.d/simon3m.conf"
    on_system systemd-sysusers simon3m.conf
    install -d -m 750 "$site_dir" "$data_dir" "$backup_dir"
    on_system chown -R simon3m:simon3m "$site_dir" "$data_dir" "$backup_dir"
}

# Beside the release that is running. Debian's Python comes without pip, so pip runs from its own wheel.
unpack_release() {
    wheels=$here/wheels
    if [ ! -d "$wheels" ]; then
        wheels=$release/wheels
        "$here/wheels.sh" "$wheels"
    fi
    "$python" -m venv --without-pip "$release"
    "$release/bin/python" "$(echo "$wheels"/pip-*.whl)/pip" --isolated install --quiet --no-cache-dir \
        --disable-pip-version-check --no-index --find-links "$wheels" simon3m ||
        fail "the packages do not install; a bundle suits only the processor and the Python it was made with"
    rm -rf "$release/wheels"
    as_service "$release/bin/simon3m" --version ||
        fail "the user simon3m cannot run $python; set PYTHON to one that is outside any home folder"
}

write_first_site() {
    as_service "$release/bin/simon3m" init "$site_dir" >/dev/null
    as_service sed -i "s|^data_dir = \"data\"|data_dir = \"$data_dir\"|" "$site"
}

# With the release that wrote the data, before the new one can migrate it.
back_up() {
    database=$(as_service "$release/bin/python" -c 'import pathlib, sys
from config.site_loader import load_site
from controller.records.database import FILE_NAME
print(load_site(pathlib.Path(sys.argv[1])).data_dir / FILE_NAME)' "$site")
    [ -e "$database" ] || return 0
    as_service "${previous:-$release}/bin/simon3m" backup "$site" "$backup_dir/$stamp.db" ||
        fail "the data could not be backed up, so nothing was upgraded"
}

switch_to_release() {
    for unit in "$here"/*.service; do
        install -D -m 644 -t "$root/etc/systemd/system" "$unit"
    done
    mkdir -p "$root/usr/local/bin"
    ln -sfn "$program_dir/current/bin/simon3m" "$root/usr/local/bin/simon3m"
    ln -sfn "$release" "$program_dir/next"
    sync "$release" --file-system
    trap - EXIT
    mv -T "$program_dir/next" "$program_dir/current"
    on_system systemctl daemon-reload
}

remove_older_releases() {
    for other in "$program_dir"/releases/*; do
        [ "$other" = "$release" ] || [ "$other" = "$previous" ] || rm -rf "$other"
    done
}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "it needs Python 3.11; set PYTHON to it"
previous=$(readlink "$program_dir/current" || true)
mkdir -p "$program_dir/releases"
release=$(mktemp -d "$program_dir/releases/$stamp-XXX")
chmod 755 "$release"
trap 'rm -rf "$release"' EXIT
trap 'exit 1' HUP INT TERM
cd /

make_users_and_folders
unpack_release
if [ -e "$site" ]; then
    as_service "$release/bin/simon3m" check "$site" >/dev/null ||
        fail "the new release refuses the site file, so nothing was upgraded; correct it and run this again" 2
    back_up
else
    write_first_site
fi
switch_to_release

if [ -n "$previous" ]; then
    on_system systemctl try-restart simon3m.service simon3m-kiosk.service ||
        fail "the new release does not start; see journalctl -u simon3m. The old one is in $previous"
    remove_older_releases
    echo "Upgraded."
else
    cat <<EOF
Installed. Enter your site in $site, and then:
  sudo -u simon3m simon3m check $site
  sudo -u simon3m simon3m probe $site
  sudo -u simon3m simon3m user add $site NAME --role engineer
  sudo systemctl enable --now simon3m
  sudo systemctl enable --now simon3m-kiosk    # for this computer's own screen
EOF
fi
