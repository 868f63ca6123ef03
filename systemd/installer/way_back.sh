# shellcheck shell=bash
# Keeps what a switch changes, so that this run or a later one can undo it.

# All that a switch may change, apart from the databases.
SWITCHED=("$CURRENT" "$UNITS/$SERVICE" "$UNITS/$KIOSK_SERVICE" "$COMMAND" "$SETTINGS")
# Each database, with the command by which a version shows that it can read it.
declare -A READERS=([history]=history [catalog]="catalog export" [sales]=sales)

# recalled NAME: a note in $BEFORE, or nothing.
recalled() {
    cat "$BEFORE/$1" 2>/dev/null || true
}

kiosk_is_enabled() {
    [ -e "$UNITS/$KIOSK_SERVICE" ] && systemctl is-enabled --quiet "$KIOSK_SERVICE"
}

# The note `proven` names the version to go back to. Without it, the rest counts for nothing.
remember_files() {
    local file
    mkdir -p "$BEFORE/files"
    for file in "${SWITCHED[@]}"; do
        [ ! -e "$file" ] || cp -a "$file" "$BEFORE/files/"
    done
    service_status >"$BEFORE/status"
    ! kiosk_is_enabled || touch "$BEFORE/kiosk"
    sync
    echo "$previous" >"$BEFORE/proven"
    sync
}

# The owner may have edited them since a switch was cut short.
remember_settings() {
    copy_whole "$SETTINGS" "$BEFORE/files/${SETTINGS##*/}"
}

copy_whole() {
    cp -aT --remove-destination "$1" "$2.new" && mv -T "$2.new" "$2"
}

restore_files() {
    local file kept
    if [ ! -e "$BEFORE/kiosk" ] && kiosk_is_enabled; then
        systemctl disable --quiet "$KIOSK_SERVICE"
    fi
    for file in "${SWITCHED[@]}"; do
        kept=$BEFORE/files/${file##*/}
        if [ -e "$kept" ] || [ -L "$kept" ]; then
            copy_whole "$kept" "$file"
        else
            rm -f "$file"
        fi
    done
}

forget_switch() {
    rm -f "$BEFORE/proven"
    sync
    rm -rf "$BEFORE"
}

# copy_is_needed NAME: true if the copy is whole, and the old version cannot read the database now.
copy_is_needed() {
    [ -e "$data/before-upgrade/complete.$1" ] && [ -e "$data/$1.sqlite3" ] || return 1
    # shellcheck disable=SC2086 # A reader may have two words.
    ! as_account "$previous/bin/scanstation" ${READERS[$1]} --data-dir "$data" 2>/dev/null |
        head -n 1 >/dev/null
}

# The new version may upgrade a database's schema, which the old one would then refuse. The copy of
# one that does not exist yet is no file at all.
remember_databases() {
    local name file copies=$data/before-upgrade
    [ -d "$data" ] || return 0
    echo "$data" >"$BEFORE/data"
    as_account mkdir -p "$copies"
    for name in "${!READERS[@]}"; do
        if $unfinished && copy_is_needed "$name"; then
            continue
        fi
        as_account rm -f "$copies/complete.$name" "$copies/$name.sqlite3"{,-wal}
        for file in "$data/$name.sqlite3"{,-wal}; do
            [ ! -e "$file" ] || as_account cp "$file" "$copies/" ||
                fail "there is no room for a copy of ${file##*/} in $data"
        done
        sync
        as_account touch "$copies/complete.$name"
    done
}

forget_databases() {
    [ ! -e "$data/before-upgrade" ] || as_account rm -rf "$data/before-upgrade"
}

# Each only if it must be: the new version may have stored scans or sales, which the copy lacks.
restore_databases() {
    local name file aside=
    data=$(recalled data)
    [ -n "$data" ] || return 0
    for name in "${!READERS[@]}"; do
        copy_is_needed "$name" || continue
        [ -n "$aside" ] || aside=$(as_account mktemp -d "$data/failed-upgrade.XXXXXX") || return
        as_account mv "$data/$name.sqlite3"* "$aside/" || return
        for file in "$data/before-upgrade/$name.sqlite3"{,-wal}; do
            [ ! -e "$file" ] || as_account mv "$file" "$data/" || return
        done
        say "$name.sqlite3 is as it was before the upgrade. The new version's is kept in $aside" >&2
    done
    forget_databases
}
