"""The examples in docs/kiosk.md."""

import json
import re

from appliance.settings.loading import load_settings
from tests.support.kiosk_rig import CHEESE_LABEL
from tests.support.paths import ROOT

MANUAL = (ROOT / "docs" / "kiosk.md").read_text(encoding="utf-8")


def examples(language):
    return re.findall(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)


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


def test_the_sale_is_as_shown(till):
    till.scan(CHEESE_LABEL)
    till.act("finish")
    shown, sale = json.loads(*examples("json")), till.sales.find(1)
    shown |= {"reference": sale.reference, "time": sale.time}
    assert json.dumps(shown) == json.dumps(sale.as_dict())
