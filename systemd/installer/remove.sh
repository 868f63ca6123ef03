# shellcheck shell=bash
# Removes the station. apt's packages stay, since other programs may have come to use them.

remove_station() {
    local unit account
    for unit in "$KIOSK_SERVICE" "$SERVICE"; do
        [ -e "$UNITS/$unit" ] || continue
        ! systemd_is_running || systemctl stop "$unit"
        systemctl disable --quiet "$unit"
        rm "$UNITS/$unit"
    done
    ! systemd_is_running || systemctl daemon-reload
    rm -f "$COMMAND" "$RULES" "$SYSUSERS"/{scanstation,scanstation-kiosk}.conf
    rm -rf "$PROGRAM" "$CACHE"
    if ! $purge; then
        say "Removed the program. The settings stay in ${SETTINGS%/*}, and the history in $DATA"
        return
    fi
    rm -rf "${SETTINGS%/*}" "$DATA" "$UNITS/$SERVICE.d" "$UNITS/$KIOSK_SERVICE.d"
    for account in "$KIOSK_ACCOUNT" "$ACCOUNT"; do
        # Forced, since the display's login session outlasts its unit by a few seconds.
        ! getent passwd "$account" >/dev/null || userdel --force "$account"
    done
    say "Removed the program, the settings, the account and the history in $DATA"
}
