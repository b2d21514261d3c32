# The part of install.sh that replaces one release with another, and goes back if the new one does not work.
# shellcheck shell=sh disable=SC2154 # install.sh sets the paths.

# Longer than the service's WatchdogSec=, so that a release that hangs is found out.
trial_s=20
# How long a migration of the database may take.
migration_s=300

# With the release that wrote the data, before the new one can migrate it.
back_up() {
    [ -e "$(database)" ] || return 0
    as_service "${previous:-$release}/bin/simon3m" backup "$site" "$backup_dir/$stamp.db" ||
        fail "the data could not be backed up, so nothing was upgraded"
}

database() {
    as_service "$release/bin/python" -c 'import pathlib, sys
from config.site_loader import load_site
from controller.records.database import FILE_NAME
print(load_site(pathlib.Path(sys.argv[1])).data_dir / FILE_NAME)' "$site"
}

upgrade() {
    # From here on, a lost terminal must not leave the site with no service.
    trap '' HUP INT TERM PIPE
    if [ -n "$root" ] || is_wanted; then
        replace_running_release
    else
        trap - EXIT
        switch_to_release
    fi
    on_system systemctl try-restart simon3m-kiosk.service
    for other in "$program_dir"/releases/*; do
        [ "$other" = "$release" ] || [ "$other" = "$previous" ] || rm -rf "$other"
    done
}

# One that keeps failing is `activating`.
is_wanted() {
    systemctl is-active simon3m.service | grep -qx 'active\|activating'
}

replace_running_release() {
    database=$(database)
    data=${database%/*}
    kept=$data/upgrade-$stamp-before
    keep_system_files
    trap 'resume_previous "the data could not be copied, so nothing was upgraded"' EXIT
    on_system systemctl stop simon3m.service
    gather_data "$kept" cp -a
    stopped_at=$(ask_records 'max(sequence)' 1)
    trap go_back EXIT
    switch_to_release
    on_system systemctl start simon3m.service
    [ -n "$root" ] || stand_trial
    trap - EXIT
    as_service rm -rf "$kept"
}

# The release has to stay up, and to add a record, which it does only once it has migrated the database.
stand_trial() {
    run=$(systemctl show --value -p InvocationID simon3m.service)
    sleep $trial_s
    deadline=$(($(date +%s) + migration_s))
    while systemctl is-active --quiet simon3m.service &&
        [ "$(systemctl show --value -p InvocationID simon3m.service)" = "$run" ]; do
        [ "$(ask_records 'max(sequence)' 1)" -le "$stopped_at" ] || return 0
        [ "$(date +%s)" -lt $deadline ] || break
        sleep 2
    done
    return 1
}

go_back() {
    on_system systemctl stop simon3m.service
    somebodys_work="who IS NOT NULL AND kind NOT IN ('login', 'logout', 'token_used')"
    if [ "$(ask_records 'count(*)' "sequence > $stopped_at AND $somebodys_work")" -gt 0 ]; then
        on_system systemctl start --no-block simon3m.service
        fail "the new release fails, but has recorded somebody's work, so it stays; see journalctl -u simon3m"
    fi
    gather_data "$data/upgrade-$stamp-failed" mv
    as_service find "$kept" -mindepth 1 -maxdepth 1 -exec mv -t "$data" {} +
    sync "$data"
    put_back_system_files
    point_at "$previous"
    on_system systemctl daemon-reload
    resume_previous "the new release did not work, so the old one was put back; see journalctl -u simon3m"
}

resume_previous() {
    as_service rm -rf "$kept" || true
    outcome="It is running again."
    on_system systemctl start simon3m.service || outcome="THE OLD RELEASE DOES NOT START EITHER."
    rm -rf "$release"
    fail "$1. $outcome"
}

# gather_data FOLDER COMMAND...: copy or move all but what has been set aside into a new folder.
gather_data() {
    folder=$1
    shift
    as_service mkdir -p "$folder"
    as_service find "$data" -mindepth 1 -maxdepth 1 ! -name lost+found ! -name 'upgrade-*' \
        ! -name '*.damaged-*' ! -name '*.replaced-*' -exec "$@" -t "$folder" {} +
    sync "$folder" --file-system
}

# ask_records FIGURE CONDITION: 0 if the database cannot be read.
ask_records() {
    as_service "$release/bin/python" -c 'import pathlib, sqlite3, sys
try:
    database = sqlite3.connect(pathlib.Path(sys.argv[1]).as_uri() + "?mode=ro", uri=True)
    print(database.execute(sys.argv[2]).fetchone()[0] or 0)
except sqlite3.Error:
    print(0)' "$database" "SELECT $1 FROM records WHERE $2"
}

keep_system_files() {
    for file in $system_files; do
        [ ! -e "$root/$file" ] || install -D -m 644 "$root/$file" "$release/replaced/$file"
    done
}

put_back_system_files() {
    for file in $system_files; do
        rm -f "$root/$file"
        [ ! -e "$release/replaced/$file" ] || cp "$release/replaced/$file" "$root/$file"
    done
}
