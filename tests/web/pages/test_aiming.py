"""The aiming aid, in headless Chromium."""

import pytest
from playwright.sync_api import expect

from appliance.status.live import Aim
from tests.support.common import get_json

# Renders with the page's own Tone, but into memory: the sound of each 10 ms, as 0 or 1, and how
# often it rose through zero.
RENDER = """async (aim) => {
    const offline = new OfflineAudioContext(1, 48000, 48000);
    window.AudioContext = function () { return offline; };
    const { Tone } = await import("/static/status/tone.js");
    offline.suspend(0.04).then(() => { tone.play(aim); offline.resume(); });
    const tone = new Tone();
    const wave = (await offline.startRendering()).getChannelData(0);
    const loud = (n) => wave.slice(480 * n + 360, 480 * n + 480).some((x) => x > 0.1);
    const rises = wave.slice(4800, 28800).filter((x, n, all) => x > 0 && all[n - 1] <= 0).length;
    return [Array.from({ length: 100 }, (_, n) => Number(loud(n))).join(""), 2 * rises];
}"""
# Puts an analyser between the page and its speaker.
TAP = """
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (target) {
    if (target instanceof AudioDestinationNode) {
        window.tap = connect.call(this, new AnalyserNode(this.context));
    }
    return connect.call(this, target);
};"""
AWAIT_SOUND = """(wanted) => new Promise((resolve) => {
    setTimeout(() => resolve(false), 30000);
    setInterval(() => {
        const wave = new Float32Array(2048);
        window.tap.getFloatTimeDomainData(wave);
        if (wave.some((x) => x > 0.05) === wanted) resolve(true);
    }, 20);
})"""


def visit(page, station, fragment=""):
    station.show()
    page.goto(f"http://127.0.0.1:{station.port}/{fragment}")
    expect(page.get_by_role("status")).to_have_text("Scanning")


def test_the_route(served):
    nothing = dict.fromkeys(("hint", "size", "alignment", "problem", "cause", "advice"))
    assert get_json(served.port, "/api/aim") == (200, nothing)
    served.monitor.post_aim(Aim(cause="cut_off", hint="up", size=2, alignment=4))
    assert get_json(served.port, "/api/aim")[1] == nothing | {
        "cause": "cut_off",
        "hint": "up",
        "size": 2,
        "alignment": 4,
    }


@pytest.mark.parametrize(
    ("hint", "cause", "words"),
    [
        ("closer", "small", "Closer"),
        ("closer", "blurred", "Closer"),
        ("left", "outside", "Move left"),
        (None, "type_off", "A type that is off"),
        ("further", "blurred", "Blurred: back away"),
        ("hold", "dark", "Too dark: add light"),
        ("hold", "glare", "Glare: tilt the item"),
    ],
)
def test_both_aids_say_the_same_and_are_on_one_screen(page, served, hint, cause, words):
    visit(page, served)
    for name in "Aiming aid", "Focus aid":
        page.get_by_text(name).click()
    served.clock.sleep(1)
    served.show()
    served.monitor.post_aim(Aim(hint=hint, size=5, alignment=5, cause=cause))
    served.clock.sleep(0.2)
    expect(page.locator("#hint")).to_have_text(words)
    expect(page.locator("#advice")).to_contain_text(f"{words}.")
    page.evaluate("scrollTo(0, 0)")
    for part in "picture", "aiming", "focus":
        expect(page.locator(f"#{part}")).to_be_in_viewport(ratio=1)


def test_the_page_asks_only_once_the_aid_is_opened(page, served):
    asked = []
    page.on("request", lambda request: request.url.endswith("/api/aim") and asked.append(request))
    visit(page, served)
    assert not asked
    with page.expect_response("**/api/aim"):
        page.get_by_text("Aiming aid").press("Enter")
    assert asked


def test_each_hint_is_put_into_a_live_region_once(page, served):
    visit(page, served, "#aiming")
    region = page.locator("#hint[aria-live=polite]")
    region.evaluate("""(node) => new MutationObserver(() => window.said.push(node.textContent))
        .observe(node, { childList: true }, (window.said = []))""")
    words = {
        "closer": "Closer",
        "further": "Further away",
        **{way: f"Move {way}" for way in ("left", "right", "up", "down")},
        "hold": "Hold still",
        None: "",
    }
    for hint, text in words.items():
        for size in 2, 3:
            served.monitor.post_aim(
                hint and Aim(cause="cut_off", hint=hint, size=size, alignment=5)
            )
            page.wait_for_event("response", lambda response: response.url.endswith("/api/aim"))
            expect(region).to_have_text(text)
    assert page.evaluate("window.said") == list(words.values())
    expect(page.get_by_text("Hints appear while")).to_be_visible()


def test_the_button_sounds_the_tone_while_there_is_an_aim(page, served):
    page.add_init_script(TAP)
    aim = Aim(cause="unknown", hint="hold", size=5, alignment=5)
    served.monitor.post_aim(aim)
    visit(page, served, "#aiming")
    expect(page.get_by_text("Hold still")).to_be_visible()
    assert page.evaluate("window.tap") is None
    button = page.get_by_role("button", name="Sound the tone")
    button.press("Space")
    expect(button).to_have_attribute("aria-pressed", "true")
    for posted in aim, None, aim:
        served.monitor.post_aim(posted)
        assert page.evaluate(AWAIT_SOUND, posted is not None)
    served.hang_up()
    assert page.evaluate(AWAIT_SOUND, False)
    expect(page.locator("#hint")).to_be_empty()
    button.click()
    expect(button).to_have_attribute("aria-pressed", "false")
    page.wait_for_timeout(100)
    assert page.evaluate("window.tap.context.state") == "closed"


@pytest.mark.parametrize(
    ("size", "alignment", "period", "hertz"), [(5, 5, "11111", 800), (1, 3, "11100", 400)]
)
def test_pitch_and_duty_cycle_and_that_the_tone_lapses(
    page, served, size, alignment, period, hertz
):
    visit(page, served)
    sound, rises = page.evaluate(RENDER, {"hint": "hold", "size": size, "alignment": alignment})
    assert sound.startswith("00000" + period * 12) and sound.endswith("0" * 30)
    assert rises == pytest.approx(hertz, rel=0.03)
