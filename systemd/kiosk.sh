#!/bin/sh
# Shows the shopper's page full screen, in Chromium under the one-window compositor cage.
set -eu

program=$(dirname "$0")/../bin/scanstation
settings=$("$program" settings --config "${SCANSTATION_CONFIG:-/etc/scanstation/scanstation.toml}")
web=$(echo "$settings" | sed -n '/^\[web\]/,/^$/p')
port=$(echo "$web" | sed -n 's/^port = //p')
if [ "$port" -eq 0 ] || echo "$web" | grep -qx 'enabled = false'; then
    echo "The display needs web.enabled = true and a fixed web.port in the settings." >&2
    exit 1
fi
# At this address the station serves the shopper's page alone, and asks for no password.
url=http://127.0.0.2:$port/display

# A browser that came too early would stay on its error page.
curl --silent --show-error --fail --noproxy '*' --output /dev/null \
    --retry 30 --retry-delay 2 --retry-connrefused "$url"

# wlroots would otherwise refuse to start without a keyboard or a mouse.
export WLR_LIBINPUT_NO_DEVICES=1
# On a 512 MB board, Raspberry Pi's Chromium would wait at a warning but for --no-memcheck.
exec cage -s -- chromium --ozone-platform=wayland --kiosk --incognito --no-first-run \
    --noerrdialogs --no-proxy-server --disable-background-networking --disable-component-update \
    --kiosk-printing --disable-features=Translate --disk-cache-size=1 --no-memcheck \
    --user-data-dir="$RUNTIME_DIRECTORY/profile" "$url"
