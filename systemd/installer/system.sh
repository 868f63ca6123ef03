# shellcheck shell=bash
# Prepares the machine: packages, the account, settings and password. None of it disturbs a
# station that is running.

# Megabytes for the new release, beside the old one, and for pip's downloads.
NEEDED_DISK=700
export DEBIAN_FRONTEND=noninteractive

check_machine() {
    # Not uname: 32-bit Raspberry Pi OS runs a 64-bit kernel on a Pi 4 or 5.
    [ "$(getconf LONG_BIT)" -eq 64 ] ||
        fail "this is a 32-bit system, for which numba has no packages:" \
            "write 64-bit Raspberry Pi OS to the card. Nothing was changed"
    command -v apt-get >/dev/null || fail "this needs Raspberry Pi OS or Debian: there is no apt"
    [ -f "$SOURCE/pyproject.toml" ] || fail "run this in a clone of the repository, not in $SOURCE"
    if $kiosk && [ -e "$UNITS/display-manager.service" ]; then
        fail "--kiosk needs the display for itself, and a desktop has it: use Raspberry Pi OS" \
            "Lite, or open /kiosk in the desktop's browser"
    fi
    local free
    free=$(df --block-size=1M --output=avail "$ROOT/opt" | tail -n 1)
    [ "$free" -ge "$NEEDED_DISK" ] ||
        fail "this needs $NEEDED_DISK MB free in /opt, and there are $((free)) MB"
}

is_raspberry_pi() {
    grep -qs 'Raspberry Pi' "$ROOT/proc/device-tree/model" "$ROOT/proc/cpuinfo"
}

is_installed() {
    [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$1" 2>/dev/null || true)" = installed ]
}

is_in_apt() {
    [[ $(LC_ALL=C apt-cache policy "$1") =~ Candidate:\ [0-9] ]]
}

# After a power cut, apt refuses to work until dpkg has gone through its journal.
finish_dpkg() {
    [ -n "$(dpkg --audit; ls -A "$ROOT/var/lib/dpkg/updates")" ] || return 0
    say "Finishing an installation of packages that was cut short"
    dpkg --configure --pending 9>&- || true # It fails on what apt must fetch again.
    apt_install --fix-broken --no-remove
}

apt_install() {
    # Just after the first boot, apt's own daily job may hold the lock.
    apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=600 "$@" 9>&- ||
        fail "apt could not install the packages: check the network, and the clock ($(date))"
}

# Installed packages are left as they are, since the old version may be using them.
install_packages() {
    local wanted=(python3-venv python3-numpy python3-picamera2 python3-lgpio systemd udev openssl)
    local package absent=() fetched=()
    # Bookworm's cage does not start without Xwayland, though it does not depend on it.
    ! $kiosk || wanted+=(cage chromium curl dbus fonts-dejavu-core libgl1-mesa-dri libpam-systemd xwayland)
    ! $lan || wanted+=(avahi-daemon) # For NAME.local.
    for package in "${wanted[@]}"; do
        is_installed "$package" || absent+=("$package")
    done
    if [ ${#absent[@]} -gt 0 ]; then
        say "Looking in apt for ${absent[*]}"
        apt-get update -qq || say "apt could not refresh all its lists; trying those that it has"
        finish_dpkg
    fi
    for package in "${absent[@]}"; do
        if is_in_apt "$package"; then
            fetched+=("$package")
        elif [[ $package =~ picamera2|lgpio ]] && ! is_raspberry_pi; then
            say "$package is not in apt. This is not a Raspberry Pi, so going on without it"
        else
            fail "$package is not in apt: check the network, and that /etc/apt has the sources" \
                "of Raspberry Pi OS Bookworm or Trixie"
        fi
    done
    if [ ${#fetched[@]} -gt 0 ]; then
        say "Installing ${fetched[*]}"
        apt_install "${fetched[@]}"
    fi
    "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "this needs Python 3.11 or later, as Raspberry Pi OS has had since Bookworm"
}

create_account() {
    put 644 "$HERE/scanstation.sysusers" "$SYSUSERS/scanstation.conf"
    systemd-sysusers "$SYSUSERS/scanstation.conf"
    if $kiosk; then
        put 644 "$HERE/scanstation-kiosk.sysusers" "$SYSUSERS/scanstation-kiosk.conf"
        systemd-sysusers "$SYSUSERS/scanstation-kiosk.conf"
    fi
    install -d -m 750 "$DATA" "$CACHE"
    chown "$ACCOUNT:$ACCOUNT" "$DATA" "$CACHE"

    put 644 "$HERE/scanstation.rules" "$RULES"
    if [ -S "$ROOT/run/udev/control" ]; then
        udevadm control --reload
        udevadm trigger --settle --action=change --subsystem-match={gpio,dma_heap,media,video4linux,hidg,input}
        # A stick that is plugged in already.
        udevadm trigger --action=add --subsystem-match=block --property-match=ID_BUS=usb
    fi
}

create_settings() {
    [ -e "$SETTINGS" ] || put 644 "$HERE/scanstation.toml" "$SETTINGS"
    password_is_new=false
    if [ ! -s "$PASSWORD" ]; then
        # 80 bits, in characters that are not mistaken for each other on paper.
        "$PYTHON" -c 'if True:
            from secrets import choice
            signs = "abcdefghijkmnpqrstuvwxyz23456789"
            print("-".join("".join(choice(signs) for _ in range(4)) for _ in range(4)))
        ' >"$work/password"
        put 600 "$work/password" "$PASSWORD"
        password_is_new=true
    fi
    chown "root:$ACCOUNT" "$PASSWORD"
    chmod 640 "$PASSWORD"
}

time_zone() {
    local file
    file=$(readlink "$ROOT/etc/localtime") || file=$(date +%Z)
    echo "${file##*zoneinfo/}"
}

# An upgrade's output, which may go into a log, does not repeat the password.
show_password() {
    if $password_is_new || $lan || [ -z "$previous" ]; then
        echo "Password:  $(tr -d '\000\r' <"$PASSWORD")  (in $PASSWORD, unless the page sets another)"
    else
        echo "Password:  unchanged, in $PASSWORD"
    fi
}
