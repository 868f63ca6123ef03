# shellcheck shell=sh
# Debian's arm64 packages and PyPI's aarch64 wheels, from wherever this machine's apt and pip fetch.
# For .ci/aarch64 and .ci/kernel. It needs no root.

PYTHON_VERSION=3.11

# arm_apt FOLDER PROGRAM ARGUMENT...: an apt that takes the machine for an empty arm64 one.
arm_apt() (
    state=$1/apt program=$2
    shift 2
    mkdir -p "$state/lists/partial" "$state/archives/partial"
    "$program" -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
        -o Dir::State="$state" -o Dir::State::status=/dev/null -o Dir::Cache="$state" \
        -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=true "$@"
)

# unpack_python FOLDER PACKAGE...: Python and these packages, into FOLDER/root.
unpack_python() (
    into=$1
    shift
    rm -rf "$into/apt" "$into/root"
    arm_apt "$into" apt-get update
    arm_apt "$into" apt-get install -y --download-only --no-install-recommends \
        "python$PYTHON_VERSION" "$@" || {
        echo "This needs apt sources with arm64 Python $PYTHON_VERSION, as Debian 12 has." >&2
        exit 1
    }
    for package in "$into"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$into/root"
    done
)

# install_wheels FOLDER REQUIREMENT...
install_wheels() (
    into=$1
    shift
    rm -rf "$into"
    "${PYTHON:-python3}" -m pip install --quiet --disable-pip-version-check --no-compile \
        --no-warn-conflicts --target "$into" --only-binary :all: \
        --python-version "$PYTHON_VERSION" --platform manylinux2014_aarch64 \
        --platform manylinux_2_28_aarch64 --platform manylinux_2_34_aarch64 \
        --constraint systemd/constraints.txt "$@"
)
