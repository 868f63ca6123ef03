# shellcheck shell=bash
# Removes the station. apt's packages stay, since other programs may have come to use them.

remove_unit() {
    [ -e "$UNITS/$1" ] || return 0
    ! systemd_is_running || systemctl stop "$1"
    systemctl disable --quiet "$1"
    rm "$UNITS/$1"
    ! systemd_is_running || systemctl daemon-reload
}

remove_station() {
    local account
    remove_unit "$KIOSK_SERVICE"
    remove_unit "$SERVICE"
    remove_gadget
    rm -f "$COMMAND" "$RULES" "$SYSUSERS"/{scanstation,scanstation-kiosk}.conf
    rm -rf "$PROGRAM" "$CACHE"
    if ! $purge; then
        say "Removed the program. The settings stay in ${SETTINGS%/*}, and the data in $DATA"
        return
    fi
    rm -rf "${SETTINGS%/*}" "$DATA" "$UNITS"/{"$SERVICE","$KIOSK_SERVICE","$GADGET_SERVICE"}.d
    for account in "$KIOSK_ACCOUNT" "$ACCOUNT"; do
        # Forced, since the display's login session outlasts its unit by a few seconds.
        ! getent passwd "$account" >/dev/null || userdel --force "$account"
    done
    say "Removed the program, the settings, the account and the data in $DATA"
}
