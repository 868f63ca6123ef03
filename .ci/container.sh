# shellcheck shell=bash
# A clean Debian $suite, booted in a container whose network has nothing in it. Needs root.

# Where the roots that do not depend on this version are kept.
ROOTS=${ROOTS:-/var/tmp/scanstation-roots}
PATH_INSIDE=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
work=$(mktemp -d /var/tmp/scanstation-root.XXXXXX)
root=$work/root
container='' leader=''
# The hierarchies by which systemd tells its services apart.
mapfile -t hierarchies < <(findmnt -nro TARGET -t cgroup2; findmnt -nro TARGET -O name=systemd)
cgroups=("${hierarchies[@]/%//scanstation-$$}")

step() { printf '\n### %s (at %d s)\n' "$*" $SECONDS; }

pull_the_plug() {
    [ -z "$leader" ] || kill -KILL "$leader" || true
    [ -z "$container" ] || wait "$container" || true
    container='' leader=''
    find "${cgroups[@]}" -depth -type d -delete 2>/dev/null || true
}

# In the caller's cgroup, the containers of two runs would stop each other's services.
nspawn() {
    local cgroup
    mkdir -p "${cgroups[@]}"
    for cgroup in "${cgroups[@]}"; do echo $BASHPID >"$cgroup/cgroup.procs"; done
    exec systemd-nspawn --directory "$root" --machine "scanstation-$$" --register=no --keep-unit \
        --resolv-conf=off "$@"
}

clean_up() {
    local status=$?
    trap - ERR
    if [ "$status" -ne 0 ] && [ -n "$leader" ]; then
        inside journalctl --no-pager --lines 40 --unit 'scanstation*' || true
    fi
    pull_the_plug
    ! mountpoint --quiet "$work/outside" || umount "$work/outside"
    rm -rf --one-file-system "$work"
    exit "$status"
}
trap clean_up EXIT
trap 'echo "FAILED at line $LINENO: $BASH_COMMAND" >&2' ERR

inside() {
    nsenter --target "$leader" --all env -i PATH="$PATH_INSIDE" "$@"
}

# said TEXT [FILE]: the last command printed it.
said() { grep -qF -- "$1" "${2:-$work/said}"; }
fails() { ! "$@"; }
property() { inside systemctl show --value --property "$1" scanstation; }

# keep NAME: a copy of the root, which must not be running, for later runs.
keep() {
    cp -a "$root" "$work/kept"
    mv -T "$work/kept" "$ROOTS/$1"
}

# make_root NAME: from the kept one of that name, if there is one, or else from the suite's.
# Sets $network to the variables with which pip reaches this machine's index.
make_root() {
    local mirror name value
    # shellcheck disable=SC2016 # These are apt's variables.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    [ -n "$mirror" ] || { echo "This needs a Debian mirror among apt's sources." >&2 && exit 1; }
    mkdir -p "$ROOTS"
    [ -O "$ROOTS" ] || { echo "$ROOTS belongs to another user." >&2 && exit 1; }
    if [ -d "$ROOTS/$1" ]; then
        cp -a "$ROOTS/$1" "$root"
    elif [ -d "$ROOTS/${suite:?}" ]; then
        cp -a "$ROOTS/$suite" "$root"
    else
        debootstrap --variant=minbase --include=systemd,systemd-sysv,dbus,procps,ca-certificates \
            "$suite" "$root" "$mirror" >"$work/said" || { tail "$work/said" && exit 1; }
        keep "$suite"
    fi
    cp -L --remove-destination /etc/resolv.conf /etc/hosts "$root/etc/"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
    cp -L /etc/ssl/certs/ca-certificates.crt "$root/etc/outside.crt"
    { apt-config dump | grep -E '^Acquire::(https?::|Check-)' || true; } \
        >"$root/etc/apt/apt.conf.d/99outside"
    network=(PIP_CERT=/etc/outside.crt)
    for name in http_proxy https_proxy no_proxy PIP_INDEX_URL; do
        [ -z "${!name:-}" ] || network+=("$name=${!name}")
    done
    if value=$(python3 -m pip config get global.index-url 2>/dev/null); then
        network=("PIP_INDEX_URL=$value" "${network[@]}")
    fi
}

# boot [OPTION...]: the options are systemd-nspawn's.
# shellcheck disable=SC2120 # Not every test has any.
boot() {
    nspawn --private-network --console=read-only --boot "$@" &>"$work/console" &
    container=$!
    for _ in $(seq 600); do
        leader=$(pgrep --parent "$container" --exact systemd || true)
        if [ -n "$leader" ] && inside systemctl is-active --quiet multi-user.target 2>/dev/null; then
            return
        fi
        kill -0 "$container" || break
        sleep 1
    done
    cat "$work/console" >&2
    echo "systemd-nspawn could not boot the root." >&2
    exit 1
}
