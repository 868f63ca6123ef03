# shellcheck shell=bash
# Keeps what a switch changes, so that this run or a later one can undo it.

# All that a switch may change, apart from the history.
SWITCHED=("$CURRENT" "$UNITS/$SERVICE" "$UNITS/$KIOSK_SERVICE" "$COMMAND" "$SETTINGS")
HISTORY=history.sqlite3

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

# True if there is a whole copy, and the old version cannot read the history as it is now.
copy_is_needed() {
    [ -n "$data" ] && [ -e "$data/before-upgrade/complete" ] || return 1
    ! as_account "$previous/bin/scanstation" history --data-dir "$data" 2>/dev/null |
        head -n 1 >/dev/null
}

# The new version may upgrade the history's schema, which the old one would then refuse.
remember_history() {
    local file
    [ -e "$data/$HISTORY" ] || return 0
    if $unfinished && copy_is_needed; then
        return
    fi
    forget_history
    echo "$data" >"$BEFORE/data"
    as_account mkdir "$data/before-upgrade"
    for file in "$data/$HISTORY"{,-wal}; do
        [ ! -e "$file" ] || as_account cp "$file" "$data/before-upgrade/" ||
            fail "there is no room for a copy of the history in $data"
    done
    sync
    as_account touch "$data/before-upgrade/complete"
}

forget_history() {
    [ ! -e "$data/before-upgrade" ] || as_account rm -rf "$data/before-upgrade"
}

# Only if it must be: the new version may have stored scans, which the copy lacks.
restore_history() {
    local aside
    data=$(recalled data)
    [ -n "$data" ] || return 0
    if copy_is_needed; then
        aside=$(as_account mktemp -d "$data/failed-upgrade.XXXXXX") &&
            as_account mv "$data/$HISTORY"* "$aside/" &&
            as_account mv "$data/before-upgrade/$HISTORY"* "$data/" || return
        say "The history is as it was before the upgrade. The new version's is kept in $aside" >&2
    fi
    forget_history
}
