import pytest

from appliance.outputs.position import Position


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("typed", ["through 17", "through 17\r\n", " Through  0017 \n\n"])
def test_a_position_may_be_typed(tmp_path, typed, encoding):
    position = Position(tmp_path, "webhook")
    position.save(5)
    position.path.write_bytes(typed.encode(encoding))
    assert position.load() == 17
    position.save(18)
    assert position.load() == 18
