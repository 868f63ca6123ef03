"""A picture, or a folder of them, as a source."""

import pytest
from PIL import Image

from hw.sources.source import SourceError
from hw.sources.stills import SCENE_GAP, Stills
from tests.support.devices import all_frames, flat


def save(path, *levels, **options):
    first, *rest = (Image.fromarray(flat(level)) for level in levels)
    first.save(path, **({"save_all": True, "append_images": rest} if rest else {}), **options)
    return path


def played(path):
    return [(frame.luma[0, 0], round(frame.time, 3)) for frame in all_frames(Stills(path))]


def test_a_picture_is_one_frame(tmp_path):
    assert played(save(tmp_path / "a.png", 7)) == [(7, 0)]


def test_pages_are_separate_scenes(tmp_path):
    assert played(save(tmp_path / "a.tif", 1, 2)) == [(1, 0), (2, SCENE_GAP)]


def test_an_animation_keeps_its_timing(tmp_path):
    save(tmp_path / "a.gif", 1, 2, 3, duration=[50, 200, 70])
    save(tmp_path / "b.png", 4)
    assert played(tmp_path) == [(1, 0), (2, 0.05), (3, 0.25), (4, 0.25 + SCENE_GAP)]


def test_a_folder_is_played_as_a_file_manager_lists_it(tmp_path, caplog):
    for level, name in enumerate(["img2.png", "IMG10.PNG", "no suffix", "été.bmp"]):
        save(tmp_path / name, level, format="PNG")
    (tmp_path / "._img2.png").write_bytes(b"\0\5\26\7")
    (tmp_path / "notes.txt").write_text("milk")
    (tmp_path / "more.png").mkdir()
    assert played(tmp_path) == [(level, level * SCENE_GAP) for level in range(4)]
    assert caplog.messages == []


def test_a_broken_picture_in_a_folder_is_logged_and_skipped(tmp_path, caplog):
    (tmp_path / "1.jpg").touch()
    save(tmp_path / "2.png", 9)
    assert played(tmp_path) == [(9, 0)]
    assert caplog.messages == [f"skipped '{tmp_path}/1.jpg': the file is empty"]


def test_nothing_readable_is_an_error(tmp_path):
    with pytest.raises(SourceError, match="no pictures in this folder"):
        played(tmp_path)
    (tmp_path / "1.jpg").touch()
    with pytest.raises(SourceError, match="none of its pictures could be read"):
        played(tmp_path)
    with pytest.raises(SourceError, match=r"1\.jpg: the file is empty"):
        played(tmp_path / "1.jpg")


def test_opening_again_starts_over(tmp_path):
    source = Stills(save(tmp_path / "a.tif", 1, 2))
    source.open()
    source.read()
    assert len(all_frames(source)) == 2
    source.close()
    with pytest.raises(SourceError, match="not open"):
        source.read()
