"""Picture files into grey arrays. Each format is tested through `scanstation decode`."""

import io

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps

from hw.sources.pictures import MAX_SIDE, PictureError, read_pages
from tests.support.devices import label

NOISE = np.random.default_rng(0).integers(0, 256, (20, 30), np.uint8)


def greys(path):
    return [page.grey for page in read_pages(path)]


@pytest.mark.parametrize("suffix", ["png", "tif", "webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_picture_is_turned_as_a_viewer_turns_it(tmp_path, orientation, suffix):
    image = Image.fromarray(NOISE)
    image.getexif()[ExifTags.Base.Orientation] = orientation
    image.save(tmp_path / f"a.{suffix}", exif=image.getexif(), lossless=True)
    np.testing.assert_array_equal(
        greys(tmp_path / f"a.{suffix}"), [np.array(ImageOps.exif_transpose(image))]
    )


def test_damaged_metadata_does_not_cost_the_picture(tmp_path):
    Image.fromarray(NOISE).save(tmp_path / "a.png", exif=b"Exif\0\0not a TIFF header")
    np.testing.assert_array_equal(greys(tmp_path / "a.png"), [NOISE])


def test_an_ordinary_colour_picture_gives_its_luma(tmp_path):
    image = ImageOps.colorize(label(), "navy", "yellow")
    image.save(tmp_path / "a.png")
    np.testing.assert_array_equal(greys(tmp_path / "a.png"), [np.array(image.convert("L"))])


def test_coloured_stripes_beside_a_black_code_leave_its_luma_alone(tmp_path):
    code = label().convert("RGB")
    pixels = np.zeros((64, code.width, 3), np.uint8)
    pixels[:] = np.where(np.arange(code.width)[:, None] // 4 % 2, (255, 0, 0), (0, 130, 0))
    image = Image.fromarray(np.vstack([pixels, np.array(code)]))
    image.save(tmp_path / "a.png")
    np.testing.assert_array_equal(greys(tmp_path / "a.png"), [np.array(image.convert("L"))])


def test_the_preview_in_a_phone_photo_is_not_a_page(tmp_path):
    photo = label().convert("RGB")
    photo.save(tmp_path / "a.jpg", "MPO", save_all=True, append_images=[photo.reduce(4)])
    assert len(greys(tmp_path / "a.jpg")) == 1


@pytest.mark.parametrize("mode", ["1", "L", "P", "LA", "RGB", "RGBA", "I;16"])
@pytest.mark.parametrize("size", [(1, 1), (1, 200), (200, 1)])
def test_the_smallest_pictures_are_read(tmp_path, size, mode):
    Image.new(mode, size).save(tmp_path / "a.png")
    assert [grey.shape for grey in greys(tmp_path / "a.png")] == [size[::-1]]


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "GIF", "TIFF", "BMP", "WEBP"])
def test_any_damage_gives_a_picture_or_a_picture_error(tmp_path, kind):
    whole = io.BytesIO()
    Image.fromarray(NOISE).convert("RGB").save(whole, kind)
    rng, refused = np.random.default_rng(1), 0
    for attempt in range(40):
        data = np.frombuffer(whole.getvalue(), np.uint8).copy()
        data[rng.integers(0, len(data), 3)] = rng.integers(0, 256, 3)
        (tmp_path / "a").write_bytes(data[: rng.integers(len(data)) if attempt % 2 else None])
        try:
            assert {(grey.ndim, grey.dtype.name) for grey in greys(tmp_path / "a")} == {
                (2, "uint8")
            }
        except PictureError:
            refused += 1
    assert refused > 0


@pytest.mark.parametrize("size", [(MAX_SIDE + 1, 1), (1, MAX_SIDE + 1)])
def test_a_thin_picture_is_refused_by_its_header(tmp_path, size):
    Image.new("L", size).save(path := tmp_path / "thin.png")
    path.write_bytes(path.read_bytes()[:50])
    with pytest.raises(PictureError, match="a side of 65,536 pixels is past the limit of 65,535"):
        greys(path)
