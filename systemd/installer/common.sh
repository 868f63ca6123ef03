# shellcheck shell=bash
# Where the installer puts things, and what all its parts use.

# The tests put a whole system in a folder. It is no way to install elsewhere: the units name
# the real paths.
ROOT=${SCANSTATION_TEST_ROOT:-}
SOURCE=$(dirname "$HERE")
ACCOUNT=scanstation
KIOSK_ACCOUNT=scanstation-kiosk
SERVICE=scanstation.service
KIOSK_SERVICE=scanstation-kiosk.service
GADGET_SERVICE=scanstation-gadget.service

# Not whichever is first on the PATH: apt's picamera2 and lgpio are built for this one.
PYTHON=$ROOT/usr/bin/python3
PROGRAM=$ROOT/opt/scanstation
RELEASES=$PROGRAM/releases
CURRENT=$PROGRAM/current
# The way back from a switch. It outlasts a power cut, and goes once the new version is proven.
BEFORE=$PROGRAM/before-switch
WORK_PREFIX=$ROOT/var/tmp/scanstation-install
CACHE=$ROOT/var/cache/scanstation
DATA=$ROOT/var/lib/scanstation
SETTINGS=$ROOT/etc/scanstation/scanstation.toml
PASSWORD=$ROOT/etc/scanstation/password
GADGET_SETTINGS=$ROOT/etc/scanstation/gadget
BOOT_CONFIG=$ROOT/boot/firmware/config.txt
UNITS=$ROOT/etc/systemd/system
SYSUSERS=$ROOT/etc/sysusers.d
RULES=$ROOT/etc/udev/rules.d/60-scanstation.rules
COMMAND=$ROOT/usr/local/bin/scanstation
LOCK=$ROOT/run/scanstation-install.lock

say() {
    printf '==> %s\n' "$*"
}

fail() {
    printf 'install.sh: %s\n' "$*" >&2
    exit 1
}

# False in a chroot, as when an image is built.
systemd_is_running() {
    [ -d "$ROOT/run/systemd/system" ]
}

service_property() {
    systemctl show --value --property "$1" "$SERVICE"
}

# The station's own account of itself: "scanning", or its faults. Empty if it is not running.
service_status() {
    if systemd_is_running && [ "$(service_property ActiveState)" = active ]; then
        service_property StatusText
    fi
}

as_account() {
    setpriv --reuid "$ACCOUNT" --regid "$ACCOUNT" --init-groups env HOME="$DATA" "$@" 9>&-
}

# put MODE FILE DESTINATION: whole or not at all, even if the plug is pulled.
put() {
    install -D -m "$1" "$2" "$3.new"
    sync "$3.new"
    mv -T "$3.new" "$3"
}
