# shellcheck shell=bash
# Builds a release: a numbered environment beside the one in use, with a kernel cache of its own.
# Sets $release to its folder.

PROGRAM_FILES=(pyproject.toml README.md appliance decoder hw web systemd)
# All that a setting or a file can call for. Each has wheels for a Pi.
EXTRAS=install,mqtt,serial,symbologies,xlsx

# Sets $in_use to the folder of the version in use, and $previous to that of the one to go back to.
# They differ if a power cut has left a switch $unfinished: the one in use is then not proven.
find_previous() {
    release='' in_use='' unfinished=false
    [ ! -e "$CURRENT" ] || in_use=$(readlink -f "$CURRENT")
    previous=$in_use
    if [ -d "$(recalled proven)" ]; then
        previous=$(recalled proven) unfinished=true
        say "An earlier run was cut short. If this one fails, it goes back to $previous"
        remember_settings
    else
        rm -rf "$BEFORE"
    fi
}

build_release() {
    copy_source
    local numpy fingerprint
    numpy=$("$PYTHON" -I -c 'import numpy; print(numpy.__version__)')
    fingerprint="$(digest_of "$work/source") $("$PYTHON" --version) numpy $numpy"

    if [ "$(cat "$CURRENT/fingerprint" 2>/dev/null || true)" = "$fingerprint" ] &&
        "$CURRENT/bin/scanstation" --version &>/dev/null; then
        say "This version is installed already"
        release=$in_use
    else
        # Not named by the time: a Pi's clock may run backwards.
        release=$RELEASES/$((${in_use##*/} + 1))
        create_environment "$numpy"
        inherit_kernels
    fi

    as_account "$release/bin/scanstation" settings --config "$SETTINGS" >/dev/null ||
        fail "this version cannot use $SETTINGS: correct it, and run this again"
    say "Trying the decoder. Compiling it can take a quarter of an hour on a small board"
    # If memory runs out, the kernel is to end this and not the station that is scanning.
    as_account NUMBA_CACHE_DIR="$(cache_of "$release")" choom -n 1000 -- nice \
        "$release/bin/python" -I -m appliance.doctor.trial "$SETTINGS" ||
        fail "the new version failed its trial. If it was killed, memory ran out: add swap"
    echo "$fingerprint" >"$release/fingerprint"
    sync
}

# pip would leave root's build files in the clone.
copy_source() {
    mkdir "$work/source"
    tar --create --directory "$SOURCE" --exclude __pycache__ "${PROGRAM_FILES[@]}" |
        tar --extract --directory "$work/source" --no-same-owner --touch
    chmod -R u=rwX,go=rX "$work/source"
}

digest_of() {
    (cd "$1" && find . -type f ! -name '*.pyc' -print0 | LC_ALL=C sort -z | xargs -0 sha256sum) |
        sha256sum | cut -d ' ' -f 1
}

cache_of() {
    echo "$CACHE/${1##*/}"
}

create_environment() {
    say "Building the new version in $release"
    rm -rf "$release" "$(cache_of "$release")" # What a pulled plug has left.
    "$PYTHON" -m venv --system-site-packages "$release"
    # With the whole source, its installer can add a flag later: a card leaves no clone.
    cp -R "$work/source/." "$release"
    echo "NUMBA_CACHE_DIR=$(cache_of "$release")" >"$release/environment"
    # With any other numpy, picamera2 does not load.
    echo "numpy==$1" | cat "$release/systemd/constraints.txt" - >"$work/constraints"
    local decoder
    decoder=$(digest_of "$work/source/decoder")
    # /tmp may be in memory, of which a Zero 2 W has none to spare.
    # As a variable, the constraints also reach the setuptools that builds the program.
    TMPDIR=$work PIP_CONSTRAINT=$work/constraints "$release/bin/python" -I -m pip install --quiet \
        --disable-pip-version-check --no-cache-dir --only-binary :all: "$work/source[$EXTRAS]" ||
        fail "pip could not install the program: check the network, and the clock ($(date))"
    "$release/bin/python" -I -c 'if True:
        import sys
        from importlib.metadata import version
        print(sys.argv[1], sys.version, *map(version, ("numpy", "numba", "llvmlite")))
    ' "$decoder" >"$release/kernels"
}

# An upgrade that changes neither the decoder nor its compiler need not compile it again.
inherit_kernels() {
    cmp -s "$in_use/kernels" "$release/kernels" || return 0
    say "The decoder is unchanged, so its compiled kernels are kept"
    local folder old
    as_account mkdir -p "$(cache_of "$release")"
    while read -r folder; do
        old=$(kernels_of "$in_use" "$folder")
        [ ! -d "$old" ] || as_account cp -R "$old" "$(kernels_of "$release" "$folder")"
    done < <(cd "$release" && find lib/*/site-packages/decoder -type d ! -name __pycache__)
}

# Where numba keeps the kernels of a release's folder. Should that change, they are compiled anew.
kernels_of() {
    echo "$(cache_of "$1")/${2##*/}_$(printf %s "$1/$2" | sha1sum | cut -d ' ' -f 1)"
}

abandon_release() {
    local unproven
    for unproven in "$release" "$in_use"; do
        if [ -n "$unproven" ] && [ "$unproven" != "$previous" ]; then
            rm -rf "$unproven" "$(cache_of "$unproven")"
        fi
    done
    if [ -n "$previous" ]; then
        say "The upgrade failed. The old version stays in use" >&2
    else
        say "The station was not installed" >&2
    fi
}

remove_other_releases() {
    find "$RELEASES" "$CACHE" -mindepth 1 -maxdepth 1 ! -name "${release##*/}" -exec rm -rf {} +
}
