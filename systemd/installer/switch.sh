# shellcheck shell=bash
# Puts a built release in the place of the one in use, and takes it out again if it does not run.

# Seconds for which a new version must stay up: longer than the unit's watchdog period.
PROBATION=25
# All that a switch may change, apart from the history.
SWITCHED=("$CURRENT" "$UNITS/$SERVICE" "$UNITS/$KIOSK_SERVICE" "$COMMAND" "$SETTINGS")
HISTORY=history.sqlite3

configure() {
    "$release/bin/python" -I "$release/systemd/installer/configure.py" "$1" "$SETTINGS" "${@:2}"
}

switch_to_release() {
    remembered=false data=''
    remember_files
    local status_before
    status_before=$(service_status)
    if systemd_is_running && [ -e "$UNITS/$SERVICE" ]; then
        say "Stopping the station"
        systemctl stop "$SERVICE"
    fi
    [ -z "$previous" ] || [ "$previous" = "$release" ] || remember_history

    ! $lan || configure lan "$PASSWORD"
    put 644 "$HERE/$SERVICE" "$UNITS/$SERVICE"
    put 755 "$HERE/scanstation.wrapper" "$COMMAND"
    if $kiosk || [ -e "$UNITS/$KIOSK_SERVICE" ]; then
        put 644 "$HERE/$KIOSK_SERVICE" "$UNITS/$KIOSK_SERVICE"
    fi
    ln -sfn "releases/${release##*/}" "$CURRENT.new"
    mv -T "$CURRENT.new" "$CURRENT"
    systemctl enable --quiet "$SERVICE"
    sync

    if systemd_is_running; then
        start_on_probation "$status_before"
    else
        say "systemd is not running, so the station starts at the next boot"
    fi
    ! $kiosk || systemctl enable --quiet "$KIOSK_SERVICE"
    if systemd_is_running && systemctl is-enabled --quiet "$KIOSK_SERVICE" 2>/dev/null; then
        systemctl restart --no-block "$KIOSK_SERVICE"
    fi
    forget_history
}

# An absent camera is no reason to refuse a version, unless the old one had no such fault.
start_on_probation() {
    say "Starting the station, and watching it for $PROBATION s"
    systemctl daemon-reload
    systemctl start "$SERVICE" || not_running "the station did not start"
    local started status part
    started=$(service_property ExecMainStartTimestampMonotonic)
    sleep "$PROBATION"
    # A station whose source is a recording ends by itself, with success.
    if [ "$(service_property ExecMainStartTimestampMonotonic)" != "$started" ] ||
        [ "$(service_property Result)" != success ]; then
        not_running "the station started, and then stopped"
    fi
    status=$(service_status)
    for part in camera storage; do
        if [[ -n $1 && $1 != *"$part fault"* && $status == *"$part fault"* ]]; then
            not_running "the station has a fault that it did not have before: $status"
        fi
    done
}

not_running() {
    journalctl --unit "$SERVICE" --lines 20 --no-pager --output cat >&2 || true
    fail "$1"
}

remember_files() {
    local index
    for index in "${!SWITCHED[@]}"; do
        [ ! -e "${SWITCHED[index]}" ] || cp -a "${SWITCHED[index]}" "$work/before.$index"
    done
    remembered=true
}

restore_files() {
    local index
    for index in "${!SWITCHED[@]}"; do
        if [ -e "$work/before.$index" ] || [ -L "$work/before.$index" ]; then
            cp -aT --remove-destination "$work/before.$index" "${SWITCHED[index]}.new" &&
                mv -T "${SWITCHED[index]}.new" "${SWITCHED[index]}"
        else
            rm -f "${SWITCHED[index]}"
        fi
    done
}

# The new version may upgrade the history's schema, which the old one would then refuse.
remember_history() {
    local folder file
    folder=$(configure data)
    [ -e "$folder/$HISTORY" ] || return 0
    data=$folder
    as_account rm -rf "$data/before-upgrade"
    as_account mkdir "$data/before-upgrade"
    for file in "$data/$HISTORY"{,-wal}; do
        [ ! -e "$file" ] || as_account cp "$file" "$data/before-upgrade/" ||
            fail "there is no room for a copy of the history in $data"
    done
    as_account touch "$data/before-upgrade/complete"
}

forget_history() {
    [ -z "$data" ] || as_account rm -rf "$data/before-upgrade"
}

# Only if it must be: the new version may have stored scans, which the copy lacks.
restore_history() {
    [ -n "$data" ] && [ -e "$data/before-upgrade/complete" ] || return 0
    as_account "$previous/bin/scanstation" history --data-dir "$data" 2>/dev/null | head -n 1 >/dev/null
    [ "${PIPESTATUS[0]}" -ne 0 ] || return 0
    local aside
    aside=$(as_account mktemp -d "$data/failed-upgrade.XXXXXX") &&
        as_account mv "$data/$HISTORY"* "$aside/" &&
        as_account mv "$data/before-upgrade/$HISTORY"* "$data/" &&
        say "The history is as it was before the upgrade. The new version's is kept in $aside" >&2
}

switch_back() {
    if [ -z "$previous" ]; then
        # There is nothing to go back to, and the cure is most often a setting.
        say "The station is installed but not running. See: sudo scanstation doctor" >&2
        show_password
        return
    fi
    say "Going back to the old version" >&2
    if $remembered; then
        ! systemd_is_running || systemctl stop "$SERVICE"
        restore_files
        restore_history && forget_history
        sync
    fi
    abandon_release
    if systemd_is_running; then
        systemctl daemon-reload
        systemctl start "$SERVICE" ||
            say "The old version does not start either. See: sudo scanstation doctor" >&2
    fi
}
