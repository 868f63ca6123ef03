# shellcheck shell=bash
# Puts a built release in the place of the one in use, and takes it out again if it does not run.

# Seconds for which a new version must stay up: longer than the unit's watchdog period.
PROBATION=25

configure() {
    "$release/bin/python" -I "$release/systemd/installer/configure.py" "$1" "$SETTINGS" "${@:2}"
}

is_upgrade() {
    [ -n "$previous" ] && [ "$previous" != "$release" ]
}

switch_to_release() {
    data=$(configure data)
    $unfinished || remember_files
    if systemd_is_running && [ -e "$UNITS/$SERVICE" ]; then
        say "Stopping the station"
        systemctl stop "$SERVICE"
    fi
    ! is_upgrade || remember_databases

    [ -n "$previous" ] || configure unique-name
    ! $lan || configure lan "$PASSWORD"
    [ -z "$gadget" ] || configure gadget "$gadget"
    put 644 "$HERE/$SERVICE" "$UNITS/$SERVICE"
    put 755 "$HERE/scanstation.wrapper" "$COMMAND"
    if $kiosk || [ -e "$UNITS/$KIOSK_SERVICE" ]; then
        put 644 "$HERE/$KIOSK_SERVICE" "$UNITS/$KIOSK_SERVICE"
    fi
    ln -sfn "releases/${release##*/}" "$CURRENT.new"
    mv -T "$CURRENT.new" "$CURRENT"
    systemctl enable --quiet "$SERVICE"
    ! $kiosk || systemctl enable --quiet "$KIOSK_SERVICE"
    sync

    if systemd_is_running; then
        start_on_probation
    else
        say "systemd is not running, so the station starts at the next boot"
    fi
    restart_kiosk
}

restart_kiosk() {
    if systemd_is_running && kiosk_is_enabled; then
        systemctl restart --no-block "$KIOSK_SERVICE"
    fi
}

# is_excused PART: whether a fault of that part is no reason to refuse the version.
is_excused() {
    local before
    before=$(recalled status)
    if [ -n "$before" ]; then
        [[ $before == *"$1 fault"* ]]
    else
        # No station was running, to compare with. The camera may well be unplugged; but an
        # upgrade that is accepted deletes the only version that is known to read the history.
        [ "$1" = camera ] || { [ "$1" = storage ] && ! is_upgrade; }
    fi
}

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
    for part in camera storage page; do
        if [[ $status == *"$part fault"* ]] && ! is_excused "$part"; then
            not_running "the station has a fault that it was not known to have before: $status"
        fi
    done
}

not_running() {
    journalctl --unit "$SERVICE" --lines 20 --no-pager --output cat >&2 || true
    fail "$1"
}

switch_back() {
    if [ -z "$previous" ]; then
        # There is nothing to go back to, and the cure is most often a setting.
        say "The station is installed but does not work. See: sudo scanstation doctor" >&2
        show_password
        forget_switch
        restart_kiosk
        set_up_gadget
        return
    fi
    say "Going back to the old version" >&2
    if [ -e "$BEFORE/proven" ]; then
        ! systemd_is_running || systemctl stop "$SERVICE"
        restore_files
        restore_databases
        sync
    fi
    forget_switch
    abandon_release
    if systemd_is_running; then
        systemctl daemon-reload
        systemctl start "$SERVICE" ||
            say "The old version does not start either. See: sudo scanstation doctor" >&2
    fi
}
