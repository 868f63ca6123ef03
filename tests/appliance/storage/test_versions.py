"""An earlier release's file, as a reader sees it."""

from contextlib import closing
from dataclasses import replace

import pytest

from appliance.core.errors import StorageError
from appliance.storage import database

OLD = database.Schema("notes", 1, (("CREATE TABLE notes (text)",),))
NEW = replace(OLD, migrations=(*OLD.migrations, ("ALTER TABLE notes ADD size DEFAULT 7",)))


@pytest.fixture
def temporary(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(folder := tmp_path_factory.mktemp("temporary")))
    return folder


def notes(path, **options):
    with database.reading(path, schema=NEW, **options) as reader:
        return reader.execute("SELECT text, size FROM notes").fetchall()


def test_one_copy_serves_until_the_file_changes(tmp_path, temporary):
    path = tmp_path / "notes"
    with closing(database.open_to_write(path, OLD)) as old:
        old.execute("INSERT INTO notes VALUES ('a')")
        assert notes(path) == [("a", 7)]
        (copy,) = temporary.iterdir()
        assert notes(path) == [("a", 7)] and list(temporary.iterdir()) == [copy]

        old.execute("INSERT INTO notes VALUES (CAST(x'ff' AS TEXT))")
        assert notes(path) == [("a", 7), ("\ufffd", 7)]
        assert len(list(temporary.iterdir())) == 1
        assert database.version_of(old, path, NEW) == 1
    database.open_to_write(path, NEW).close()
    assert len(notes(path)) == 2 and not list(temporary.iterdir())


def test_a_missing_file_is_empty_only_on_request(tmp_path):
    assert notes(tmp_path / "notes", missing_ok=True) == []
    with pytest.raises(StorageError):
        notes(tmp_path / "notes")
    assert not list(tmp_path.iterdir())


def test_a_file_that_is_being_created_is_empty(tmp_path):
    (tmp_path / "notes").touch()
    assert notes(tmp_path / "notes") == []
