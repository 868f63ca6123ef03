#!/bin/sh
# Called as mkdir or rmdir, it does what configfs does: a folder comes and goes with its
# attributes and its fixed folders, but does not go while anything that was added is in it.
PATH=/usr/bin:/bin
set -eu

if [ "${0##*/}" = rmdir ]; then
    added=$(find "$1" -mindepth 1 \( -type l -o -type d -name '*.*' \) -o -name 0x409)
    if [ -n "$added" ] || grep -qs . "$SCANSTATION_TEST_ROOT"/sys/kernel/config/usb_gadget/*/UDC; then
        echo "rmdir: $1 is busy" >&2
        exit 1
    fi
    exec rm -r "$1"
fi

mkdir "$@"
for folder; do
    case $folder in
    */usb_gadget/scanstation)
        mkdir "$folder/configs" "$folder/functions" "$folder/strings"
        if [ -n "${TAKEN:-}" ]; then mkdir "$folder/UDC"; else touch "$folder/UDC"; fi
        ;;
    */hid.*) touch "$folder/no_out_endpoint" ;;
    esac
done
