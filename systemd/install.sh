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
# Each is shipped beside this script.
system_files="etc/systemd/system/simon3m.service etc/systemd/system/simon3m.slice
    etc/systemd/system/simon3m-kiosk.service usr/local/lib/udev/rules.d/90-simon3m-stick.rules"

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
    "$release/bin/python" "$(echo "$wheels"/pip-*.whl)/pip" --isolated install --quiet --no-cache-dir --no-compile \
        --disable-pip-version-check --no-index --find-links "$wheels" simon3m ||
        fail "the packages do not install; a bundle suits only the processor and the Python it was made with"
    rm -rf "$release/wheels"
    # The service cannot write here. This is most of the installer's time, and pip would use one core.
    "$release/bin/python" -m compileall -q -j 0 -x '/site-packages/.*/tests/' "$release/lib"
    install -D -m 644 -t "$release/kiosk" "$here"/kiosk/*.*
    as_service "$release/bin/simon3m" --version ||
        fail "the user simon3m cannot run $python; set PYTHON to one that is outside any home folder"
}

write_first_site() {
    as_service "$release/bin/simon3m" init --blank "$site_dir" >/dev/null
    as_service sed -i "s|^data_dir = \"data\"|data_dir = \"$data_dir\"|" "$site"
}

point_at() {
    ln -sfn "$1" "$program_dir/next"
    sync "$1" --file-system
    mv -T "$program_dir/next" "$program_dir/current"
    sync "$program_dir"
}

switch_to_release() {
    for file in $system_files; do
        install -D -m 644 "$here/${file##*/}" "$root/$file"
    done
    mkdir -p "$root/usr/local/bin"
    ln -sfn "$program_dir/current/bin/simon3m" "$root/usr/local/bin/simon3m"
    point_at "$release"
    on_system systemctl daemon-reload
    on_system udevadm control --reload || true
}

# Each is named with a program of its own. logind gives the screen to cage only if polkitd allows it.
missing_kiosk_packages() {
    for package in cage:cage chromium:chromium kbd:chvt polkitd:pkaction xwayland:Xwayland; do
        command -v "${package#*:}" >/dev/null || printf ' %s' "${package%:*}"
    done
}

start_first_time() {
    on_system systemctl enable --now simon3m.service ||
        fail "it is installed, but the service does not start; see journalctl -u simon3m"
    if [ -z "$missing" ]; then
        on_system systemctl enable --now simon3m-kiosk.service
        echo "Installed and started. Go on at this computer's screen."
    else
        echo "Installed and started, with no kiosk. It would need these packages:$missing"
        echo "For the panel's address and the first engineer's code: journalctl -u simon3m"
    fi
}

# shellcheck source=systemd/upgrade.sh
. "$here/upgrade.sh"

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "it needs Python 3.11; set PYTHON to it"
mkdir -p "$program_dir/releases"
exec 9<"$program_dir"
flock --nonblock 9 || fail "another install.sh is running; wait for its end"
previous=$(readlink "$program_dir/current" || true)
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

missing=$(missing_kiosk_packages)
if [ -n "$previous" ]; then
    upgrade
    echo "Upgraded."
    if [ -n "$missing" ] && [ -L "$root/etc/systemd/system/multi-user.target.wants/simon3m-kiosk.service" ]; then
        echo "The kiosk cannot work until these packages are installed:$missing"
    fi
else
    trap - EXIT
    switch_to_release
    start_first_time
fi
