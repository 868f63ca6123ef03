import pytest

from appliance.checkout.sales import marker
from appliance.history.id_allocator import IdAllocator


def test_the_files_keep_their_released_formats(tmp_path):
    IdAllocator(tmp_path).reserve_after(7)
    marker.serial_file(tmp_path).write(42)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "last-id": "used 000000000000000007\nreserved 000000000000001007\n",
        "kiosk-serial": "0000000000000000042",
    }


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        (None, None),
        (b"", [0]),
        (b"\0" * 19, [0]),
        (b"000000000000000004", [0]),
        (b"0000000000000000042" + b"\xff" * 9000, [42]),
    ],
)
def test_only_a_whole_number_is_read_and_a_rewrite_mends_the_file(tmp_path, content, numbers):
    file = marker.serial_file(tmp_path)
    if content is not None:
        file.path.write_bytes(content)
    assert file.read() == numbers
    file.write(43)
    assert (file.read(), file.path.stat().st_size) == ([43], 19)
