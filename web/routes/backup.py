"""Backups: to the browser and to the USB stick, and their restoring."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path

from flask import Blueprint, Response, jsonify, request, send_file
from werkzeug.exceptions import BadRequest, Conflict, NotFound

from appliance.backup import archive, nightly, sticks
from appliance.backup.restore import RefusedError, Restore, restoring
from appliance.core.errors import SettingsError, StationError
from appliance.core.period import local_iso
from appliance.core.scan import now, timestamp
from appliance.storage import database, swap
from appliance.storage.room import Room
from web import parameters
from web.contracts import Control
from web.server import upload
from web.site import Site

# Of each stick, and of the data that restores have replaced.
_NEWEST_OFFERED = 30


def add_routes(routes: Blueprint, site: Site) -> None:
    if (control := site.control) is None or (backups := site.shop.backups) is None:
        return
    folder = backups.folder
    jobs = site.stream_limiter(2, "backups and restores at once")

    @routes.get("/api/backup")
    def state() -> Response:
        present = _sticks(folder)
        return jsonify(
            stick=backups.stick or None,
            sticks=present,
            last=(last := backups.last) and local_iso(timestamp(last)),
            days=last and (now() - last).days,
            is_old=backups.is_old,
            is_writing=nightly.WRITING.locked(),
            failure=backups.failure,
            restorable=[
                {"from": str(path), "time": local_iso(timestamp(time)), "stick": stick}
                for time, path, stick in _restorable(folder, present)
            ],
        )

    @routes.post("/api/backup")
    @jobs.whole
    def back_up() -> Response:
        if not backups.stick:
            raise Conflict("no USB stick has been chosen")
        backups.back_up()
        if backups.failure:
            raise Conflict(backups.failure)
        return state()

    @routes.get("/api/backup.zip")
    @jobs.whole
    def download() -> Response:
        with database.reported("make the backup in", folder), ExitStack() as on_failure:
            Room(folder).require(archive.room_needed(folder))
            file = on_failure.enter_context(tempfile.TemporaryFile(dir=folder))
            contents = archive.write(folder, control.layers.exported(), file, folder)
            name = archive.name_for(backups.station, now(), is_whole=not contents.failures)
            size = file.tell()
            file.seek(0)
            response = send_file(file, as_attachment=True, download_name=name, conditional=False)
            on_failure.pop_all()
        response.content_length, response.direct_passthrough = size, False
        response.headers["Cache-Control"] = "no-store"
        return response

    @routes.post(upload.RESTORE)
    @jobs.whole
    def restore() -> Response:
        site.access.confirm()
        return _restore(control, folder)


def _restore(control: Control, folder: Path) -> Response:
    try:
        with restoring(folder, control.layers) as backup:
            if "from" in request.args:
                backup.add(_offered(folder, request.args["from"]), "this backup")
            else:
                _add_uploads(backup)
            with nightly.WRITING:
                control.restart(backup.commit)
    except RefusedError as error:
        raise BadRequest(f"{error}. Nothing was changed") from error
    except SettingsError as error:
        raise Conflict(f"the data was restored, but not the settings: {error}") from error
    except StationError as error:
        raise Conflict(str(error)) from error
    return jsonify(restored=backup.summary, kept=str(backup.kept))


def _sticks(folder: Path) -> dict[str, str]:
    found = {}
    for place, label in sticks.plugged_in().items():
        with suppress(OSError):
            if not sticks.on_one_disk(Path(place), folder):
                found[place] = label
    return found


def _restorable(
    folder: Path, present: dict[str, str]
) -> Iterator[tuple[datetime, Path, str | None]]:
    """With the label of each one's stick. What a restore has replaced is on none."""
    places = {Path(place, nightly.FOLDER): label for place, label in present.items()}
    for place, label in places.items():
        for time, path in archive.dated(place, archive.NAMES)[::-1][:_NEWEST_OFFERED]:
            yield time, path, label
    for time, path in archive.dated(folder, f"{swap.KEPT_PREFIX}*")[::-1][:_NEWEST_OFFERED]:
        yield time, path, None


def _offered(folder: Path, asked: str) -> Path:
    for _, path, _ in _restorable(folder, _sticks(folder)):
        if str(path) == asked:
            return path
    raise NotFound("there is no such backup: is its stick still plugged in?")


def _add_uploads(backup: Restore) -> None:
    """The body is one file, or several in a row of which each has its `size` in the query."""
    total = upload.size_within(archive.LARGEST)
    sizes = [parameters.whole_number("size", text) or 0 for text in request.args.getlist("size")]
    if sizes and sum(sizes) != total:
        raise BadRequest("the sizes must add up to that of the body")
    Room(backup.uploads).require(total)
    names = iter(request.args.getlist("name"))
    for place, size in enumerate(sizes or [total]):
        with (path := backup.uploads / str(place)).open("wb") as file:
            file.writelines(upload.chunks(size))
        backup.add(path, f"the file {next(names, '')}".strip())
        path.unlink()
