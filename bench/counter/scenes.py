"""The scripts. Each draws its own packs, places and timings."""

import math
from collections.abc import Callable

import numpy as np
from PIL import Image

from bench.counter.camera import Layer, Path, Pose, Script, eased
from bench.counter.props import Rng, face, hand, mirror_image, number, on_a_box, on_a_can, shadow

# A pack is out of sight at these x, and none comes before this many seconds.
LEFT, RIGHT, START = -250, 890, 0.4
SIZE = 330, 250

SCENES: dict[str, Callable[[Rng], Script]] = {}


def _scene(script: Callable[[Rng], Script]) -> Callable[[Rng], Script]:
    SCENES[script.__name__] = script
    return script


def _held(rng: Rng, x: float = 320, y: float = 240) -> Pose:
    return Pose(x + rng.uniform(-35, 35), y + rng.uniform(-30, 30), rng.uniform(-14, 14))


def _visit(at: Pose, start: float, pause: float, comes: float = LEFT, goes: float = RIGHT) -> Path:
    """In, a pause and out, with 0.3 s for each move."""
    rested = at._replace(x=at.x + 5, y=at.y - 4)
    keys = at._replace(x=comes), at, rested, rested._replace(x=goes)
    times = start, start + 0.3, start + 0.3 + pause, start + 0.6 + pause
    return eased(*zip(times, keys, strict=True))


def _put_down(at: Pose, start: float = START) -> list[tuple[float, Pose]]:
    return [(start, at._replace(x=LEFT)), (start + 0.4, at)]


def _reaching(rng: Rng, *keys: tuple[float, float, float]) -> Layer:
    """A hand whose middle is at (time, x, y). It comes from below and goes back."""
    first, last = keys[0], keys[-1]
    way = (first[0] - 0.25, first[1], 800), *keys, (last[0] + 0.25, last[1], 800)
    return Layer(hand(rng, (330, 520)), eased(*((time, Pose(x, y)) for time, x, y in way)))


@_scene
def mixed(rng: Rng) -> Script:
    """Different products are held up in turn."""
    texts = [number(rng) for _ in range(3)]
    layers = [
        Layer(face(rng, text, SIZE), _visit(_held(rng), START + i, 0.3))
        for i, text in enumerate(texts)
    ]
    return Script(START + 3, layers, dict.fromkeys(texts, 1))


@_scene
def belt(rng: Rng) -> Script:
    """Equal packs are swept through, and one comes as the last leaves."""
    text, speed, pitch = number(rng), rng.uniform(700, 1300), rng.uniform(450, 900)
    pack = face(rng, text, SIZE, 2.4)

    def swept(index: int, at: Pose) -> Path:
        return lambda time: at._replace(x=LEFT + speed * (time - START) - index * pitch)

    layers = [Layer(pack, swept(index, _held(rng))) for index in range(4)]
    return Script(START + (3 * pitch + RIGHT - LEFT) / speed, layers, {text: 4})


@_scene
def stopping_belt(rng: Rng) -> Script:
    """Equal packs touch each other on a belt, which stops with each at the same place."""
    text, pause = number(rng), rng.uniform(0.2, 1.0)
    pack, pitch, period = face(rng, text, SIZE), SIZE[0] + rng.uniform(0, 40), 0.6 + pause
    times = [START + step * period + wait for step in range(7) for wait in (0, 0.6)]

    def carried(index: int) -> Path:
        places = [320 + pitch * ((key + 1) // 2 - 2 - index) for key in range(len(times))]
        return eased(*((time, Pose(x, 240)) for time, x in zip(times, places, strict=True)))

    return Script(times[9], [Layer(pack, carried(index)) for index in range(3)], {text: 3})


@_scene
def row(rng: Rng) -> Script:
    """Equal packs each pause and go back, with the counter bare for an instant between."""
    text, period = number(rng), 0.8 + rng.uniform(0, 0.15)
    pack = face(rng, text, SIZE)
    paths = [_visit(_held(rng), START + period * i, 0.2, goes=LEFT) for i in range(4)]
    return Script(START + 4 * period, [Layer(pack, path) for path in paths], {text: 4})


@_scene
def both_hands(rng: Rng) -> Script:
    """Equal packs come from the left and the right in turn, each while the last still leaves."""
    text, period = number(rng), rng.uniform(0.55, 0.8)
    pack, sides = face(rng, text, SIZE), [LEFT, RIGHT] * 2
    paths = [_visit(_held(rng), START + period * i, 0.25, at, at) for i, at in enumerate(sides)]
    return Script(START + 4 * period + 0.3, [Layer(pack, path) for path in paths], {text: 4})


@_scene
def turned(rng: Rng) -> Script:
    """Equal packs come with their backs to the camera, are turned to show the code, and back."""
    text, goes = number(rng), rng.choice([LEFT, RIGHT])
    front, back, layers = face(rng, text, SIZE), face(rng, None, SIZE), []
    for start in START + 1.8 * np.arange(3):
        shown = _held(rng)
        away = shown._replace(turn=180)
        poses = away._replace(x=LEFT), away, shown, shown, away, away._replace(x=goes)
        times = start + np.array([0, 0.3, 0.65, 0.85, 1.2, 1.5])
        layers.append(Layer(front, eased(*zip(times, poses, strict=True)), back))
    return Script(START + 5.4, layers, {text: 3})


@_scene
def turned_away(rng: Rng) -> Script:
    """Large equal packs are each turned, so that the code is hidden, as they are taken off."""
    text, period, layers = number(rng), rng.uniform(1.3, 1.8), []
    front, back = face(rng, text, (420, 340)), face(rng, None, (420, 340))
    for start in START + period * np.arange(3):
        shown = _held(rng)
        away = shown._replace(turn=180)
        poses = shown._replace(x=LEFT), shown, shown, away, away._replace(x=RIGHT)
        times = start + np.array([0, 0.25, 0.6, 0.75, 1.0])
        layers.append(Layer(front, eased(*zip(times, poses, strict=True)), back))
    return Script(START + 3 * period, layers, {text: 3})


@_scene
def from_afar(rng: Rng) -> Script:
    """Equal packs are brought up to the camera from far away, and taken off to one side."""
    text, layers = number(rng), []
    pack = face(rng, text, SIZE)
    for start in START + 1.6 * np.arange(3):
        near = _held(rng)
        far = near._replace(scale=0.3, y=near.y + 80)
        poses = far._replace(x=-100), far, near, near, far, far._replace(x=740)
        times = start + np.array([0, 0.25, 0.6, 0.85, 1.2, 1.45])
        layers.append(Layer(pack, eased(*zip(times, poses, strict=True))))
    return Script(START + 4.8, layers, {text: 3})


@_scene
def stacked(rng: Rng) -> Script:
    """Equal packs are put down one on the other."""
    text = number(rng)
    pack = face(rng, text, SIZE)
    paths = [eased(*_put_down(_held(rng), START + 0.9 * i)) for i in range(3)]
    return Script(START + 2.9, [Layer(pack, path) for path in paths], {text: 3})


@_scene
def pair(rng: Rng) -> Script:
    """Two equal packs are held up together."""
    text, angle = number(rng), rng.choice([0, 180])
    pack, poses = face(rng, text, (330, 215)), (Pose(320, 130), Pose(320, 345, angle))
    return Script(START + 1.3, [Layer(pack, _visit(at, START, 0.5)) for at in poses], {text: 2})


@_scene
def gloss(rng: Rng) -> Script:
    """A glossy counter shows a pack's mirror image."""
    text = number(rng)
    pack = face(rng, text, (330, 215))
    image = mirror_image(pack, rng.uniform(0.15, 0.5))
    layers = [Layer(p, _visit(Pose(320, y), START, 0.6)) for p, y in ((pack, 130), (image, 345))]
    return Script(START + 1.4, layers, {text: 1})


@_scene
def shelf(rng: Rng) -> Script:
    """A product stands in the background. Others are held in front of it, and one is its like."""
    text, other, pause = number(rng), number(rng), rng.uniform(0.8, 2)
    behind, place = face(rng, text, SIZE), _held(rng)._replace(scale=0.8)
    packs = face(rng, other, SIZE), behind
    shown = [
        Layer(p, _visit(_held(rng), START + (pause + 1.1) * i, pause)) for i, p in enumerate(packs)
    ]
    layers = [Layer(behind, lambda time: place), *shown]
    return Script(START + 2 * (pause + 1.1), layers, {text: 2, other: 1})


@_scene
def lying(rng: Rng) -> Script:
    """A pack is put down and left. A hand rests on it, and a shadow passes."""
    text, at, rest = number(rng), _held(rng), rng.uniform(1, 3)
    cover = _reaching(rng, (1.3, at.x, 300), (1.3 + rest, at.x + 6, 305))
    passing = eased((1.8 + rest, Pose(LEFT, 240)), (2.8 + rest, Pose(RIGHT, 240)))
    pack = Layer(face(rng, text, SIZE), eased(*_put_down(at)))
    return Script(3 + rest, [pack, cover, Layer(shadow((500, 600)), passing)], {text: 1})


@_scene
def pushed(rng: Rng) -> Script:
    """A hand covers a lying pack, pushes it along and lets go."""
    text, at = number(rng), _held(rng, 220)
    moved = at._replace(x=at.x + rng.uniform(40, 230))
    pack = Layer(face(rng, text, SIZE), eased(*_put_down(at), (1.5, at), (2.1, moved)))
    cover = _reaching(
        rng, (1.3, at.x, 300), (1.5, at.x, 300), (2.1, moved.x, 300), (2.3, moved.x, 300)
    )
    return Script(3, [pack, cover], {text: 1})


@_scene
def can(rng: Rng) -> Script:
    """A can is turned until its code is round the back, and to the front again."""
    text, away = number(rng), rng.uniform(0.3, 1.5)
    wrapper = np.asarray(face(rng, text, (940, 290), 2.0))
    angles = 0, 2.7, 2.7, rng.choice([0, math.tau])
    times = 1.0, 1.5, 1.5 + away, 2.0 + away
    turn = eased(*((time, Pose(angle, 0)) for time, angle in zip(times, angles, strict=True)))
    layer = Layer(lambda t: on_a_can(wrapper, turn(t).x), _visit(_held(rng), START, 1.7 + away))
    return Script(2.8 + away, [layer], {text: 1})


@_scene
def sides(rng: Rng) -> Script:
    """A box with the same code on every side, as discounters print it, is turned in the hand."""
    text = number(rng)
    front, side = face(rng, text, SIZE, 2.5), face(rng, text, SIZE, 2.5)
    turn = eased((1.1, Pose(0, 0)), (1.1 + rng.uniform(0.5, 1.2), Pose(math.pi / 2, 0)))
    layer = Layer(lambda t: on_a_box(front, side, turn(t).x), _visit(_held(rng), START, 2.1))
    return Script(3.3, [layer], {text: 1})


@_scene
def edge_first(rng: Rng) -> Script:
    """Such a box comes with an edge to the camera, and is then turned to either side."""
    text = number(rng)
    faces = [face(rng, text, (300, 300), 2.5).rotate(90 * rng.integers(2))] * 2
    first, last = math.radians(rng.uniform(30, 60)), rng.choice([0, math.pi / 2])
    turn = eased((1.0, Pose(first, 0)), (1.0 + rng.uniform(0.4, 1), Pose(last, 0)))
    layer = Layer(lambda t: on_a_box(*faces, turn(t).x), _visit(_held(rng), START, 1.6))
    return Script(2.8, [layer], {text: 1})


@_scene
def tumbled(rng: Rng) -> Script:
    """Such a box is turned through three sides, whose codes differ in size and lie either way."""
    text, side = number(rng), 300
    faces = [face(rng, text, (side, side), rng.uniform(1.9, 2.4)) for _ in range(3)]
    faces = [each.rotate(rng.choice([0, 90])) for each in faces]
    turn = eased((1.0, Pose(0, 0)), (1.0 + rng.uniform(1.2, 2), Pose(1.999, 0)))

    def shown(time: float) -> Image.Image:
        first, share = divmod(turn(time).x, 1)
        return on_a_box(faces[int(first)], faces[int(first) + 1], share * math.pi / 2)

    held = _held(rng)._replace(angle=rng.choice([0, 90]) + rng.uniform(-8, 8))
    return Script(3.9, [Layer(shown, _visit(held, START, 2.6))], {text: 1})


@_scene
def abreast(rng: Rng) -> Script:
    """Two equal packs, a little apart in distance and tilt, are turned to the camera together."""
    text, layers = number(rng), []
    front, back = face(rng, text, (290, 250)), face(rng, None, (290, 250))
    for x in 170, 470:
        shown = Pose(x, 240, rng.uniform(-6, 6), rng.uniform(0.85, 1), rng.uniform(-25, 25))
        away, late = shown._replace(turn=180), rng.uniform(0, 0.2)
        poses = away._replace(y=750), away, shown, shown, shown._replace(y=750)
        times = np.array([START, 0.7, 1.1 + late, 2, 2.3])
        layers.append(Layer(front, eased(*zip(times, poses, strict=True)), back))
    return Script(2.4, layers, {text: 2})


@_scene
def column(rng: Rng) -> Script:
    """Three equal packs that stand on each other are pushed through."""
    text = number(rng)
    pack, ys = face(rng, text, (330, 150)), (90, 240, 390)
    layers = [Layer(pack, _visit(Pose(rng.uniform(300, 340), y), START, 0.3)) for y in ys]
    return Script(START + 1.1, layers, {text: 3})


@_scene
def flipped(rng: Rng) -> Script:
    """A flat pack is turned over, moved across while its back is read, and turned again."""
    text, here, there = number(rng), _held(rng, 210), _held(rng, 430)
    keys = (1.1, here), (1.6, here._replace(turn=180)), (2.4, there._replace(turn=180))
    path = eased(
        *_put_down(here), *keys, (2.9, there), (3.2, there), (3.5, there._replace(x=RIGHT))
    )
    return Script(3.6, [Layer(face(rng, text, SIZE), path, face(rng, None, SIZE))], {text: 1})


@_scene
def at_the_edge(rng: Rng) -> Script:
    """A pack is drawn aside until its code is out of the picture, and brought back, twice."""
    text, at = number(rng), _held(rng)
    aside = at._replace(x=rng.uniform(690, 760))
    keys = zip(
        (1.0, 1.5, 1.9, 2.4, 2.6, 3.0, 3.4), (at, aside, aside, at, at, aside, at), strict=True
    )
    return Script(
        3.6, [Layer(face(rng, text, (420, 280)), eased(*_put_down(at), *keys))], {text: 1}
    )


@_scene
def withdrawn(rng: Rng) -> Script:
    """A pack is taken far from the camera, turned upside down and brought near again."""
    text, near = number(rng), _held(rng)
    far = _held(rng, 380, 280)._replace(scale=0.35)
    keys = (1.1, near), (1.7, far), (2.4, far._replace(angle=180)), (3.0, near._replace(angle=180))
    return Script(3.3, [Layer(face(rng, text, SIZE), eased(*_put_down(near), *keys))], {text: 1})


@_scene
def waved(rng: Rng) -> Script:
    """A pack is waved to and fro, so fast that it is read only at the turns."""
    text, swing = number(rng), rng.uniform(0.16, 0.3)
    keys = [(1 + swing * i, _held(rng, (170, 470)[i % 2])) for i in range(8)]
    path = eased(*_put_down(_held(rng)), *keys)
    return Script(1.2 + 7 * swing, [Layer(face(rng, text, SIZE), path)], {text: 1})


@_scene
def lights(rng: Rng) -> Script:
    """While a pack lies there, the light goes out, comes back, and is dimmed."""
    text = number(rng)
    pack = Layer(face(rng, text, SIZE), eased(*_put_down(_held(rng))))
    return Script(
        3.4, [pack], {text: 1}, lambda t: 0.02 if 1.1 < t < 2.2 else 0.5 if t > 2.8 else 1
    )
