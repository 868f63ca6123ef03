# shellcheck shell=bash
# Sets up the USB gadget that $gadget names, or keeps the one that is there, or removes it.

OVERLAY=dtoverlay=dwc2,dr_mode=peripheral
OVERLAY_NOTE="# For scanstation's USB gadget. Its installer removes this line and the next."

has_controller() {
    compgen -G "$ROOT/sys/class/udc/*" >/dev/null
}

check_gadget() {
    [ -n "$gadget" ] && [ "$gadget" != none ] || return 0
    # Their one USB controller is wired to a hub on the board.
    if grep -qsE 'Raspberry Pi [23] Model B' "$ROOT/proc/device-tree/model"; then
        fail "this board cannot be a USB device: use a Zero 2 W, a 3A+, a 4 or a 5, or a serial" \
            "adapter without --gadget. Nothing was changed"
    fi
    [ -f "$BOOT_CONFIG" ] || has_controller ||
        fail "--gadget needs a Raspberry Pi, or a USB device controller: there is no" \
            "$BOOT_CONFIG. Nothing was changed"
}

# Not by put: the boot partition has no modes to set.
replace_boot_config() {
    cat >"$BOOT_CONFIG.new"
    sync "$BOOT_CONFIG.new"
    mv -T "$BOOT_CONFIG.new" "$BOOT_CONFIG"
    sync
}

has_overlay() {
    grep -s -A 1 -F "$OVERLAY_NOTE" "$BOOT_CONFIG" | grep "^$OVERLAY" >/dev/null
}

add_overlay() {
    [ -f "$BOOT_CONFIG" ] && ! has_overlay || return 0
    local filter
    filter=$(sed -n 's/^[[:space:]]*\(\[[^]]*\]\).*/\1/p' "$BOOT_CONFIG" | tail -n 1)
    {
        cat "$BOOT_CONFIG"
        [ -z "$(tail -c 1 "$BOOT_CONFIG")" ] || echo
        # This stays for good, since the owner may add lines after it.
        [ "${filter:-[all]}" = '[all]' ] || echo '[all]'
        printf '%s\n' "$OVERLAY_NOTE" "$OVERLAY"
    } >"$work/config.txt"
    replace_boot_config <"$work/config.txt"
    say "Added $OVERLAY to $BOOT_CONFIG"
}

remove_overlay() {
    has_overlay || return 0
    local rest
    # The full stop keeps the last line ends, which the shell would drop.
    rest=$(LC_ALL=C sed "/^$OVERLAY_NOTE/{N;/\n$OVERLAY/d}" "$BOOT_CONFIG" && echo .)
    printf %s "${rest%.}" | replace_boot_config
    say "Removed $OVERLAY from $BOOT_CONFIG. The port changes at the next boot"
}

# An upgrade does not restart it, since the till would lose its port.
set_up_gadget() {
    if [ "$gadget" = none ]; then
        remove_gadget
        return
    fi
    [ -n "$gadget" ] || [ -e "$UNITS/$GADGET_SERVICE" ] || return 0
    put 644 "$release/systemd/$GADGET_SERVICE" "$UNITS/$GADGET_SERVICE"
    ! systemd_is_running || systemctl daemon-reload
    [ -n "$gadget" ] || return 0

    add_overlay
    { grep -sv '^FUNCTIONS=' "$GADGET_SETTINGS" || true; } >"$work/gadget"
    echo "FUNCTIONS=$gadget" >>"$work/gadget"
    put 644 "$work/gadget" "$GADGET_SETTINGS"
    systemctl enable --quiet "$GADGET_SERVICE"
    if systemd_is_running && has_controller; then
        systemctl restart "$GADGET_SERVICE" ||
            fail "the station is installed, but not its gadget: see journalctl -u $GADGET_SERVICE"
    fi
}

remove_gadget() {
    remove_unit "$GADGET_SERVICE"
    remove_overlay
}

report_gadget() {
    [ -n "$gadget" ] && [ "$gadget" != none ] || return 0
    if has_controller; then
        echo "Gadget:    $gadget"
    else
        echo "Gadget:    $gadget, after a reboot: sudo reboot"
    fi
    [ "$gadget" = serial ] || echo "Keyboard:  choose the till's layout on the page Settings"
}
