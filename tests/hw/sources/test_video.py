"""Video files, written and read by PyAV."""

import wave

import av
import numpy as np
import pytest

import decoder
from hw.sources import video
from hw.sources.source import SourceError
from hw.sources.video import VideoFile
from tests.support.devices import TEXT, all_frames, bars, flat, write_video

RAMP = [flat(20 + 4 * number) for number in range(50)]


def numbers(frames):
    return [round((frame.luma.mean() - 20) / 4) for frame in frames]


@pytest.mark.parametrize(
    ("name", "codec", "pixels"),
    [
        ("clip.mp4", "libx264", "yuv420p"),
        ("clip.ts", "libx264", "yuv420p"),
        ("clip.h264", "libx264", "yuv420p"),
        ("deep.mkv", "ffv1", "yuv422p10le"),
        ("clip.avi", "mjpeg", "yuvj422p"),
        ("clip.mjpeg", "mjpeg", "yuvj420p"),
        ("caisse n°1: 100% crème.mov", "libx264", "yuv420p"),
    ],
)
def test_every_frame_comes_in_order_on_its_own_time(tmp_path, caplog, name, codec, pixels):
    frames = all_frames(VideoFile(write_video(tmp_path / name, RAMP, codec, pixels)))
    assert numbers(frames) == list(range(50))
    assert [frame.time for frame in frames] == pytest.approx(np.arange(50) / 25, abs=1e-3)
    assert caplog.messages == []


@pytest.mark.parametrize("pixels", ["yuyv422", "uyvy422"])
def test_a_recording_from_a_grabber_keeps_its_fields_apart(tmp_path, pixels):
    woven = flat(0, 720, 576)
    woven[1::2] = 255
    (frame,) = all_frames(VideoFile(write_video(tmp_path / "a.avi", [woven], "rawvideo", pixels)))
    np.testing.assert_array_equal(frame.luma, woven)


def test_a_code_survives_compression(tmp_path):
    path = write_video(tmp_path / "clip.mp4", [bars(size=(640, 480), angle=10)] * 3)
    found = [[code.text for code in decoder.decode(f.luma)] for f in all_frames(VideoFile(path))]
    assert found == [[TEXT]] * 3


def test_uneven_timestamps_are_kept_and_start_at_zero(tmp_path):
    path = write_video(tmp_path / "a.mkv", RAMP[:4], "ffv1", stamps=[100, 101, 125, 175])
    assert [frame.time for frame in all_frames(VideoFile(path))] == pytest.approx([0, 0.04, 1, 3])


def test_time_keeps_rising_across_joined_recordings(tmp_path):
    path = write_video(tmp_path / "a.ts", RAMP)
    path.write_bytes(path.read_bytes() * 2)
    times = [frame.time for frame in all_frames(VideoFile(path))]
    assert times == pytest.approx(np.arange(100) / 25, abs=1e-3)


def test_a_phone_video_is_turned_upright(tmp_path):
    picture = flat(0)
    picture[:16, :16] = 255
    path = write_video(tmp_path / "phone.mp4", [picture])
    # The track's matrix, as a phone held upright writes it: a quarter turn clockwise.
    data, one = bytearray(path.read_bytes()), 1 << 16
    matrix = data.index(b"tkhd") + 44
    data[matrix : matrix + 20] = np.array([0, one, 0, -one, 0], ">i4").tobytes()
    path.write_bytes(data)
    (frame,) = all_frames(VideoFile(path))
    np.testing.assert_array_equal(frame.luma > 128, np.rot90(picture, -1) > 128)


def test_a_file_cut_short_gives_what_it_has_and_says_so(tmp_path, caplog):
    noise = np.random.default_rng(0).integers(0, 256, (50, 48, 64), np.uint8)
    path = write_video(tmp_path / "cut.mkv", noise, "ffv1")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert 20 <= len(all_frames(VideoFile(path))) <= 25
    (message,) = caplog.messages
    assert "cut.mkv is damaged (it ends after" in message


def test_a_damaged_frame_costs_only_itself(tmp_path, caplog):
    path = write_video(tmp_path / "a.avi", RAMP, "mjpeg", "yuvj420p")
    with av.open(path) as container:
        tenth = [bytes(packet) for packet in container.demux()][10]
    path.write_bytes(path.read_bytes().replace(tenth, bytes(len(tenth))))
    assert numbers(all_frames(VideoFile(path))) == [*range(10), *range(11, 50)]
    (message,) = caplog.messages
    assert "read 49 frames" in message


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("empty.mp4", b"", "not a video"),
        ("notes.txt", b"milk\neggs\n" * 200, "not a video"),
        ("noise.bin", bytes(range(256)) * 20, "not a video|holds no"),
    ],
    ids=["empty", "text", "noise"],
)
def test_what_is_not_video_is_refused(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(SourceError, match=f"{name}: .*({cause})"):
        all_frames(VideoFile(tmp_path / name))


def test_an_mp4_without_its_index_is_refused(tmp_path):
    path = write_video(tmp_path / "cut.mp4", RAMP)
    data = path.read_bytes()
    path.write_bytes(data[: data.index(b"moov") - 4])
    with pytest.raises(SourceError, match="cut off before its index"):
        VideoFile(path).open()


def test_sound_alone_is_refused(tmp_path):
    with wave.open(str(tmp_path / "beep.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(1600))
    with pytest.raises(SourceError, match="holds no video"):
        VideoFile(tmp_path / "beep.wav").open()


def test_oversized_frames_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(video, "MAX_PIXELS", 64 * 48 - 1)
    with pytest.raises(SourceError, match="64x48 pixels is more than the limit"):
        VideoFile(write_video(tmp_path / "big.mp4", RAMP[:1])).open()


def test_opening_again_starts_over(tmp_path):
    source = VideoFile(write_video(tmp_path / "clip.mp4", RAMP))
    source.open()
    source.read()
    assert numbers(all_frames(source)) == list(range(50))
    source.close()
    with pytest.raises(SourceError, match="not open"):
        source.read()
