"""The examples in docs/kiosk.md and docs/sales.md."""

import json
import re

from appliance.settings.loading import load_settings
from tests.support.exports import takings
from tests.support.kiosk_rig import CHEESE, CHEESE_LABEL
from tests.support.paths import ROOT
from web.words import load_words

MANUAL = "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("kiosk", "sales"))


def examples(language, page=MANUAL):
    return re.findall(f"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_settings_load_and_their_layouts_give_the_costs_in_the_table(rig, tmp_path):
    for example in examples("toml"):
        (path := tmp_path / "settings.toml").write_text(example)
        options = load_settings(path).kiosk
    rig.start(layouts=options.layouts)
    rows = re.findall(r"\| `(\d+)` \| `(\d+)` \| (?:Not used|([\d.]+)) \| ([\d.]+) \|", MANUAL)
    for label, listed, price, _ in rows:
        rig.stock(listed, listed, price or None)
        rig.scan(label)
    assert len(rows) == 3
    assert rig.basket == [(listed, 1, cost) for _, listed, _, cost in rows]


def test_the_sale_and_the_totals_are_as_shown(till):
    till.list(CHEESE, "Cheese", "12.90", tax="7")
    till.scan(CHEESE_LABEL)
    till.act("finish")
    (shown, totals), sale = (
        map(json.loads, examples("json")),
        till.sales.mark([1], "paid")[0].as_dict(),
    )
    shown |= {key: sale[key] for key in ("reference", "time", "local_time")}
    shown["marks"][0]["time"] = sale["marks"][0]["time"]
    assert json.dumps([shown, totals]) == json.dumps([sale, takings(till.sales)])


def test_the_owner_s_sentence_is_taken(tmp_path):
    (path := tmp_path / "words.po").write_text(*examples("po"))
    assert list(load_words("", str(path)).texts.values()) == ["Please ring the bell by the door."]
