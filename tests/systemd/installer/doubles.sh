#!/bin/sh
# Stands in for each program that would change the real machine; it is called by their names.
# A file in $STATE sets the scene, and $STATE/calls records what was asked.
name=${0##*/}
root=$SCANSTATION_TEST_ROOT
release=$(dirname "$0")/..
echo "$name $*" >>"$STATE/calls"
has() { [ -e "$STATE/$1" ]; }
read_or() { cat "$STATE/$1" 2>/dev/null || echo "$2"; }
for last; do :; done

start_station() {
    version=$(cat "$root/opt/scanstation/current/version" || cat "$root/opt/scanstation/version")
    for database in $(read_or "migrates-$version" ""); do
        echo newer >"$root/var/lib/scanstation/$database.sqlite3"
    done
    ! has "scans-$version" || echo scan >>"$root/var/lib/scanstation/history.sqlite3"
    ! has "no-start-$version" || exit 1
    echo "$version" >"$STATE/running"
}

case "$name $*" in
"id -u") read_or uid 0 ;;
"id -un") read_or user root ;;
"getconf LONG_BIT") read_or bits 64 ;;
df*) read_or free 10000 ;;
dpkg-query*) has "installed-$last" && echo installed ;;
apt-cache*) has "unknown-$last" || echo "  Candidate: 1.0" ;;
setpriv* | choom* | nice*)
    while [ "$name" != nice ] && [ "$1" != env ] && [ "$1" != nice ] && [ ! -x "$1" ]; do shift; done
    exec "$@"
    ;;
"sleep 0.5") /bin/sleep 0.1 ;; # An LED blinks.
sleep*)
    version=$(read_or running none)
    ! has "crashes-$version" || echo $$ >"$STATE/started"
    ! has "interrupts-$version" || kill -HUP "$PPID"
    ! has power-cut || { rm "$STATE/power-cut" && kill -KILL "$PPID"; }
    ;;

"systemctl start"*) start_station ;;
"systemctl stop scanstation.service") rm -f "$STATE/running" ;;
"systemctl enable"*) touch "$STATE/enabled-$last" ;;
"systemctl disable"*) rm -f "$STATE/enabled-$last" ;;
"systemctl is-enabled"*) has "enabled-$last" ;;
systemctl*ActiveState*) if has running; then echo active; else echo inactive; fi ;;
systemctl*StatusText*) read_or "status-$(cat "$STATE/running")" scanning ;;
systemctl*Timestamp*) read_or started 1 ;;
systemctl*Result*) echo success ;;

"python3 -m venv"*)
    mkdir -p "$last/bin"
    ln -s "$(readlink "$0")" "$last/bin/python"
    ln -s "$(readlink "$0")" "$last/bin/scanstation"
    ;;
python3*numpy.__version__*) read_or numpy 1.24.2 ;;
python3*version_info*) ! has old-python ;;
python*"-m pip install"*)
    ! has no-network || exit 1
    cp "$PIP_CONSTRAINT" "$STATE/constraints"
    cp "${last%\[*}/pyproject.toml" "$release/version"
    mkdir -p "$release/lib/python3/site-packages/decoder"
    ;;
python*importlib.metadata*) echo "$last $(read_or numpy 1.24.2)" ;;
python*doctor.trial*)
    ! has no-trial || exit 1
    folder=$(cd "$release/lib/python3/site-packages/decoder" && pwd -P)
    kernels=$NUMBA_CACHE_DIR/decoder_$(printf %s "$folder" | sha1sum | cut -d ' ' -f 1)
    [ -d "$kernels" ] || { mkdir -p "$kernels" && echo compiled >>"$STATE/calls"; }
    ;;
# In the place of the release's own packages, it gets those of the checkout under test.
python*configure.py*) shift && PYTHONPATH=$CHECKOUT exec "$REAL_PYTHON" -P "$@" ;;
python*) exec "$REAL_PYTHON" "$@" ;;

"scanstation --version") echo "scanstation $(cat "$release/version")" ;;
"scanstation settings"*) ! has bad-settings ;;
"scanstation history --data-dir"* | "scanstation sales --data-dir"* | "scanstation catalog export --data-dir"*)
    ! grep -q newer "$last/$1.sqlite3"
    ;;
scanstation*) env ;;
esac
