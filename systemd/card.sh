#!/bin/bash
# Runs install.sh from the archive on the card's boot partition. See docs/card.md.
#
# `make card` turns this into cloud-init's vendor data, as a boot hook. That runs early in every
# boot, so also after a power cut, and Imager's user data cannot override it as it would a runcmd.
set -uo pipefail

ROOT=${SCANSTATION_TEST_ROOT:-}
CARD=$ROOT/boot/firmware
ARCHIVE=$CARD/scanstation.tar.gz
WELCOME=$CARD/scanstation.txt
FAILURE=$CARD/scanstation-failed.txt
WORK=$ROOT/run/scanstation-card
# The default pins of the two LEDs.
GREEN=17 RED=27
# Seconds between attempts. They double, so that a lasting fault does not wear the card.
FIRST_PAUSE=15 LONGEST_PAUSE=240

is_installed() {
    [ -e "$ROOT/opt/scanstation/current" ]
}

# led PIN dh|dl, for high or low. The pin stays so, and is not claimed.
led() {
    pinctrl set "$1" op "$2" 2>/dev/null
}

# Ends when the station takes over the pins, or its attempt is over.
blink() {
    led $RED dl
    while ! is_installed && [ -e "$WORK/source" ]; do
        led $GREEN dh
        sleep 0.5
        led $GREEN dl
        sleep 0.5
    done
}

# leave FILE: puts standard input there, whole even if the plug is pulled, and on the display.
leave() {
    tee "$1.new" && sync "$1.new" && mv "$1.new" "$1" && sync "$CARD"
}

install_archive() {
    local flags=()
    is_installed || flags+=(--lan)
    ! grep -qsx connected "$ROOT"/sys/class/drm/*/status || flags+=(--kiosk)
    echo "scanstation is installing itself. This can take half an hour."
    if ! tar --extract --gzip --file "$ARCHIVE" --directory "$WORK/source" --no-same-owner; then
        echo "${ARCHIVE##*/} is missing or damaged: copy it onto the card again."
        return 1
    fi
    bash "$WORK/source/systemd/install.sh" "${flags[@]}" # No program in /run may be executed.
}

attempt() {
    local status=0
    mkdir -p "$WORK/source"
    is_installed || blink &
    install_archive 2>&1 | tee "$WORK/said" || status=$?
    rm -rf "$WORK/source"
    wait
    return $status
}

tell_failure() {
    leave "$FAILURE" <<TEXT
scanstation could not be installed. It tries again by itself, at the latest at the next start.
If the name or the password of the Wi-Fi is wrong, write the card anew. The installer ended with:

$(tail -n 30 "$WORK/said")
TEXT
}

tell_address() {
    touch "$ROOT/var/lib/scanstation/welcome" # Lets the display show the same.
    sync
    leave "$WELCOME" <<TEXT
scanstation is installed.

$(grep '^Page:' "$WORK/said")
Password:  $(cat "$ROOT/etc/scanstation/password")

The browser warns once of the station's own certificate. You can set another password on the page.
TEXT
}

install_from_card() {
    local pause=$FIRST_PAUSE
    until attempt; do
        tell_failure
        ! is_installed || exit 1 # Each further attempt would stop a station that is in use.
        led $RED dh
        sleep $pause
        pause=$((pause < LONGEST_PAUSE ? 2 * pause : pause))
    done
    [ -e "$WELCOME" ] || tell_address || exit 1
    rm -f "$FAILURE" "$ARCHIVE"
    sync "$CARD"
}

if [ "${1:-}" = install ]; then
    # A new card that lacks the archive gets an attempt too, which says so.
    if [ -e "$ARCHIVE" ] || ! { is_installed || [ -e "$WELCOME" ]; }; then install_from_card; fi
elif ! systemctl cat scanstation-card.service &>/dev/null; then
    # The boot waits for this hook. cloud-init's last stage has the network, and uses apt itself.
    systemd-run --no-block --unit scanstation-card --description "scanstation from the card" \
        -p After=cloud-final.service -p RequiresMountsFor="$CARD" \
        -p RuntimeDirectory=scanstation-card -p SyslogIdentifier=scanstation \
        -p StandardOutput=journal+console "$0" install
fi
