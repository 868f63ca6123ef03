#!/bin/bash
# Installs, upgrades or removes the station. See docs/service.md.
set -Eeuo pipefail
umask 022

HERE=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
# shellcheck source=systemd/installer/common.sh
. "$HERE/installer/common.sh"
# shellcheck source=systemd/installer/system.sh
. "$HERE/installer/system.sh"
# shellcheck source=systemd/installer/release.sh
. "$HERE/installer/release.sh"
# shellcheck source=systemd/installer/way_back.sh
. "$HERE/installer/way_back.sh"
# shellcheck source=systemd/installer/switch.sh
. "$HERE/installer/switch.sh"
# shellcheck source=systemd/installer/gadget.sh
. "$HERE/installer/gadget.sh"
# shellcheck source=systemd/installer/remove.sh
. "$HERE/installer/remove.sh"

usage() {
    cat <<'TEXT'
usage: sudo systemd/install.sh [--lan] [--kiosk] [--gadget KIND]
       sudo systemd/install.sh --uninstall [--purge]

Installs scanstation as a service, or upgrades it. Settings and history are kept.

  --lan        open the page to the network, over HTTPS and behind the password
  --kiosk      show the shopper's page full screen on an attached display
  --gadget     be a USB device for a till; KIND is keyboard, serial, both or none
  --uninstall  remove the program; the settings, the password and the data stay
  --purge      with --uninstall: delete those too
TEXT
}

wrong_usage() {
    usage >&2
    printf '\ninstall.sh: %s\n' "$1" >&2
    exit 2
}

# Runs on every way out, so that whatever went wrong leaves the old version running.
finish() {
    local status=$?
    set +e
    trap - ERR
    trap '' HUP INT TERM PIPE
    if [ "$status" -ne 0 ]; then
        case $stage in
        building) if $unfinished; then switch_back; else abandon_release; fi ;;
        switching) switch_back ;;
        esac
    fi
    rm -rf "$work"
    exit "$status"
}

install_station() {
    check_machine
    check_gadget
    work=$(mktemp -d "$WORK_PREFIX.XXXXXX")
    trap finish EXIT
    trap 'fail "interrupted"' HUP INT TERM

    install_packages
    create_account
    create_settings
    find_previous
    stage=building
    build_release
    stage=switching
    switch_to_release
    stage=finished
    forget_switch
    forget_databases
    remove_other_releases
    set_up_gadget
    report
}

report() {
    say "Installed $("$CURRENT/bin/scanstation" --version)"
    local status
    status=$(service_status)
    [ -z "$status" ] || echo "State:     $status"
    echo "Name:      $(configure name)"
    echo "Time zone: $(time_zone)  (the system's; the page can set another)"
    echo "Page:      $(configure address)"
    echo "Settings:  $SETTINGS"
    show_password
    report_gadget
    echo "Next:      sudo scanstation doctor"
}

lan=false kiosk=false gadget='' uninstall=false purge=false stage=preparing
while [ $# -gt 0 ]; do
    case $1 in
    --lan) lan=true ;;
    --kiosk) kiosk=true ;;
    --gadget)
        [[ ${2:-} =~ ^(keyboard|serial|both|none)$ ]] ||
            wrong_usage "--gadget takes keyboard, serial, both or none"
        gadget=$2
        shift
        ;;
    --uninstall) uninstall=true ;;
    --purge) purge=true ;;
    -h | --help) usage && exit ;;
    *) wrong_usage "unknown argument: $1" ;;
    esac
    shift
done
if $purge && ! $uninstall; then
    wrong_usage "--purge goes with --uninstall"
elif $uninstall && { $lan || $kiosk || [ -n "$gadget" ]; }; then
    wrong_usage "--uninstall does not go with --lan, --kiosk or --gadget"
fi

trap 'fail "this step failed: $BASH_COMMAND"' ERR
[ "$(id -u)" -eq 0 ] || fail "this needs root: run it with sudo"
# The service's account may not enter the folder that this was started in.
cd /
exec 9>"$LOCK"
flock --nonblock 9 || fail "another install.sh is running"
rm -rf "$WORK_PREFIX".* # What a pulled plug has left.

if $uninstall; then
    remove_station
else
    install_station
fi
