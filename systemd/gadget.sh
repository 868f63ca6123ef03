#!/bin/sh
# Makes the Pi a USB keyboard, a USB serial port or both. Needs root. See docs/till.md.
# usage: gadget.sh up keyboard|serial|both
#        gadget.sh down
#        gadget.sh serve     pulls the cable for a moment, whenever the station asks
set -eu

ROOT=${SCANSTATION_TEST_ROOT:-}
GADGETS=$ROOT/sys/kernel/config/usb_gadget
GADGET=$GADGETS/scanstation
CONFIG=$GADGET/configs/c.1
CONTROLLERS=$ROOT/sys/class/udc
REQUESTS=$ROOT/run/scanstation-gadget/replug
ENGLISH=strings/0x409

# The ids of the kernel's own composite gadget. A device that is sold needs its maker's.
USB_VENDOR=${USB_VENDOR:-0x1d6b}
USB_PRODUCT=${USB_PRODUCT:-0x0104}

# The layout that the HID standard fixes for a boot keyboard, so that a BIOS can use it too.
report_descriptor() {
    bytes 05 01 09 06 a1 01                               # a keyboard, which sends
    bytes 05 07 19 e0 29 e7 15 00 25 01 75 01 95 08 81 02 # a bit for each of 8 modifiers,
    bytes 75 08 95 01 81 01                               # a spare byte
    bytes 19 00 29 65 15 00 25 65 75 08 95 06 81 00       # and 6 keys, and is sent
    bytes 05 08 19 01 29 05 15 00 25 01 75 01 95 05 91 02 # a bit for each of 5 LEDs
    bytes 75 03 95 01 91 01 c0                            # and 3 spare bits
}

# As escapes for printf: the kernel keeps only the last write, so there must be just one.
bytes() {
    for byte; do printf '\\0%03o' "0x$byte"; done
}

fail() {
    echo "gadget.sh: $*" >&2
    exit 1
}

wrong_usage() {
    sed -n 's/^# \(usage:\|      \)/\1/p' "$0" >&2
    exit 2
}

# put FILE VALUE
put() {
    printf '%s\n' "$2" >"$1" || fail "the kernel refused '$2' for $1"
}

find_controller() {
    for controller in "$CONTROLLERS"/*; do
        [ ! -e "$controller" ] || return 0
    done
    fail "there is no USB device controller: add dtoverlay=dwc2,dr_mode=peripheral to" \
        "/boot/firmware/config.txt, as install.sh --gadget does, and reboot"
}

describe() {
    put "$GADGET/idVendor" "$USB_VENDOR"
    put "$GADGET/idProduct" "$USB_PRODUCT"
    put "$GADGET/bcdUSB" 0x0200
    mkdir "$GADGET/$ENGLISH" "$CONFIG"
    put "$GADGET/$ENGLISH/manufacturer" scanstation
    put "$GADGET/$ENGLISH/product" "Barcode scanner"
    # Windows remembers its drivers, and the COM port's number, by this.
    board=$(tr -cd "[:alnum:]" 2>/dev/null <"$ROOT/proc/device-tree/serial-number" || true)
    put "$GADGET/$ENGLISH/serialnumber" "${board:-0}$1"
    put "$CONFIG/MaxPower" 500
}

add_keyboard() {
    function=$GADGET/functions/hid.keyboard
    mkdir "$function"
    put "$function/subclass" 1
    put "$function/protocol" 1
    put "$function/report_length" 8
    printf '%b' "$(report_descriptor)" >"$function/report_desc"
    # The LEDs come as a real keyboard's do. The host then never waits for the station to read them.
    [ ! -e "$function/no_out_endpoint" ] || put "$function/no_out_endpoint" 1
    ln -s "$function" "$CONFIG/"
}

add_serial() {
    function=$GADGET/functions/acm.serial
    mkdir "$function"
    # Where the kernel allows, it does not pass for a modem, which a host would send commands to.
    [ ! -e "$function/protocol" ] || put "$function/protocol" 0
    # By this class, Windows knows that the port's two interfaces belong together.
    put "$GADGET/bDeviceClass" 0xef
    put "$GADGET/bDeviceSubClass" 0x02
    put "$GADGET/bDeviceProtocol" 0x01
    ln -s "$function" "$CONFIG/"
}

up() {
    case $1 in
    keyboard) release=0x0101 ;;
    serial) release=0x0102 ;;
    both) release=0x0103 ;;
    *) wrong_usage ;;
    esac
    find_controller
    [ -d "$GADGETS" ] || modprobe libcomposite || fail "this kernel has no module libcomposite"
    [ -d "$GADGETS" ] || fail "there is no $GADGETS: is configfs mounted?"
    down
    trap 'down; fail "the gadget was not set up"' EXIT
    mkdir "$GADGET"
    describe "$1"
    put "$GADGET/bcdDevice" "$release"
    [ "$1" = serial ] || add_keyboard
    [ "$1" = keyboard ] || add_serial
    printf '%s\n' "${controller##*/}" >"$GADGET/UDC" ||
        fail "another gadget has ${controller##*/}: remove g_ether, g_serial or rpi-usb-gadget"
    trap - EXIT
    echo "The USB gadget is up on ${controller##*/}: $1"
}

down() {
    [ -d "$GADGET" ] || return 0
    [ -z "$(cat "$GADGET/UDC")" ] || put "$GADGET/UDC" ''
    for link in "$CONFIG"/*; do
        [ ! -L "$link" ] || rm "$link"
    done
    for folder in "$CONFIG" "$GADGET"/functions/* "$GADGET/$ENGLISH" "$GADGET"; do
        [ ! -d "$folder" ] || rmdir "$folder"
    done
}

# The station may do nothing else as root, and what it writes is not looked at.
serve() {
    name=$(cat "$GADGET/UDC" 2>/dev/null || true)
    [ -n "$name" ] || fail "the gadget is not up"
    mkdir -p "${REQUESTS%/*}"
    rm -f "$REQUESTS"
    mkfifo -m 620 "$REQUESTS"
    chgrp scanstation "$REQUESTS"
    # Open for writing too, so that it does not end when the station closes it.
    while read -r _; do
        echo "The till has not taken what it was sent: connecting anew, to take that back"
        put "$GADGET/UDC" ''
        sleep 1 # For the host to notice, and the station to close its devices.
        put "$GADGET/UDC" "$name"
    done <>"$REQUESTS"
}

case "$# ${1:-}" in
"2 up") up "$2" ;;
"1 down") down ;;
"1 serve") serve ;;
*) wrong_usage ;;
esac
