"""Marks, the sums of a period, and the exports."""

import json
import random
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime
from decimal import Decimal

import pytest

from appliance.checkout import register
from appliance.checkout.sales.sale import STATUSES
from appliance.core.csv_file import unmarked
from appliance.core.errors import DamageError
from appliance.core.period import parse_period
from tests.support.common import json_lines, scanstation
from tests.support.exports import rows_of, takings
from tests.support.kiosk_rig import EGGS, JUICE, MINTS, OATS, POTATOES, TEA
from tests.support.paths import DATA
from tests.support.time_zones import BERLIN, time_zone


@pytest.fixture
def sell(till, monkeypatch):
    def sell(*codes, at="2026-07-01T22:30Z"):
        monkeypatch.setattr(register, "now", lambda: datetime.fromisoformat(at))
        till.scan(*codes)
        till.act("finish")
        till.act("done")

    return sell


def added(entries, key):
    return sum(Decimal(entry[key] or 0) for entry in entries)


def test_marks_are_appended_and_a_void_sale_is_in_no_total(till, sell):
    sell(OATS)
    sell(TEA)
    before = till.sales.find(1)
    for status, total, unpaid in (
        ("paid", "3.30", "2.20"),
        ("paid", "3.30", "2.20"),
        ("void", "2.20", "2.20"),
        ("unmarked", "3.30", "3.30"),
    ):
        assert till.sales.mark([int(before.reference)], status)[0].status == status
        totals = takings(till.sales)
        assert (totals["total"], totals["unmarked"]["total"]) == (total, unpaid)
    after = till.sales.find(1)
    assert [mark["status"] for mark in after.marks] == ["paid", "void", "unmarked"]
    assert vars(after) | {"marks": []} == vars(before)
    assert till.sales.mark([3], "paid") == []


@pytest.mark.parametrize(
    ("day", "first", "after"),
    [
        ("2026-03-29", "2026-03-28T23:00", "2026-03-29T22:00"),
        ("2026-10-25", "2026-10-24T22:00", "2026-10-25T23:00"),
    ],
)
def test_a_day_is_local_when_the_clocks_change(till, sell, day, first, after):
    def before(time):
        return f"{time[:11]}{int(time[11:13]) - 1}:59:59.999"

    for code, time in (MINTS, before(first)), (OATS, first), (TEA, before(after)), (MINTS, after):
        sell(code, at=f"{time}Z")
    with time_zone(BERLIN):
        period = parse_period(day, day)
    assert (takings(till.sales, period)["total"], len(list(till.sales.oldest(period)))) == (
        "3.30",
        2,
    )


@pytest.mark.parametrize("spreadsheet", [False, True])
@pytest.mark.parametrize("add_tax", [False, True])
def test_every_breakdown_and_every_column_adds_up(rig, add_tax, spreadsheet):
    rng, totals_due = random.Random(15), []
    rig.stock_farm_shop()
    rig.start(add_tax=add_tax)
    for sale in range(1, 21):
        rig.scan(*rng.choices([OATS, JUICE, TEA], k=rng.randint(1, 3)))
        rig.act("choose", digits=EGGS, quantity=rng.randint(1, 3))
        rig.act("choose", digits=POTATOES, weight=rng.choice(["0.333", "1.25"]))
        due = Decimal(rig.screen["total"])
        rig.act("finish")
        rig.act("done")
        if rig.sales.mark([sale], rng.choice(STATUSES))[0].status != "void":
            totals_due.append(due)
    totals, rows = takings(rig.sales), rows_of(rig.sales.csv(spreadsheet=spreadsheet))
    products, taxes, total = totals["products"], totals["taxes"], sum(totals_due)
    assert (totals["sales"], totals["void"]["sales"]) == (len(totals_due), 20 - len(totals_due))
    assert Decimal(totals["total"]) == added(taxes, "gross") == added(rows, "total") == total
    assert added(rows, "net") + added(rows, "tax") == total
    assert added(rows, "tax") == added(taxes, "tax")
    assert Decimal(totals["added_tax"]) == add_tax * added(taxes, "tax")
    assert added(rows, "amount") + added(rows, "added_tax") == total
    for column in "amount", "quantity", "weight":
        assert added(products, column) == added(rows, column)
    assert len(products) == 6


def test_currencies_are_never_added_together(till, sell):
    sell(OATS)
    till.stop()
    till.start(currency="USD")
    sell(TEA)
    totals = takings(till.sales)
    sums = [(each["currency"], each["total"]) for each in (totals, *totals["other_currencies"])]
    assert sums == [("USD", "2.20"), ("EUR", "1.10")]


def test_a_garbled_sale_is_still_exported_but_never_summed(till, sell):
    sell(OATS)
    with closing(sqlite3.connect(till.sales.path, isolation_level=None)) as other:
        other.execute("UPDATE sales SET time = '2026-0?', total = '1.?0'")
    assert till.sales.find(1).as_dict()["local_time"] == "2026-0?"
    assert rows_of(till.sales.csv(spreadsheet=True))[0]["total"] == "1.?0"
    with pytest.raises(DamageError, match="garbled sale"):
        takings(till.sales)


@pytest.mark.parametrize("column", ["amount", "weight"])
def test_a_garbled_line_is_found_before_anything_is_sent(till, sell, column):
    sell(OATS)
    with closing(sqlite3.connect(till.sales.path, isolation_level=None)) as other:
        other.execute(f"UPDATE lines SET {column} = '1.1.0'")
    with pytest.raises(DamageError, match="garbled sale"):
        next(till.sales.totals())


def test_sums_are_exact_where_floats_are_not(till, sell):
    amounts = ["90071992547409.93", "0.10", "0.20", "7"]
    for _ in amounts:
        sell(OATS)
    with closing(sqlite3.connect(till.sales.path, isolation_level=None)) as other:
        for sale, amount in enumerate(amounts, 1):
            other.execute("UPDATE sales SET total = ? WHERE id = ?", (amount, sale))
            other.execute(
                "UPDATE lines SET amount = ?, name = ?, weight = ?, weight_unit = 'kg'"
                " WHERE sale = ?",
                (amount, f"Oats {5 - sale}", f"0.{'0' * sale}1", sale),
            )
    totals = takings(till.sales)
    (oats,) = totals["products"]
    assert totals["total"] == oats["amount"] == totals["taxes"][0]["gross"] == "90071992547417.23"
    assert (oats["name"], oats["weight"]) == ("Oats 1", "0.01111")


def test_both_forms_always_have_the_same_columns_and_values(till, sell):
    (header,) = "".join(till.sales.csv()).splitlines()
    till.stock_farm_shop()
    sell(JUICE, TEA)
    sell(OATS)
    till.sales.mark([2], "void")
    plain, spreadsheet = (rows_of(till.sales.csv(spreadsheet=form)) for form in (False, True))
    assert ",".join(plain[0]) == header
    assert plain == [{key: unmarked(cell) for key, cell in row.items()} for row in spreadsheet]
    assert (plain[-1]["status"], plain[-1]["total"], plain[-1]["amount"]) == ("void", "", "")


def test_the_spreadsheet_has_local_times(till, sell):
    sell(OATS)
    with time_zone(BERLIN):
        assert rows_of(till.sales.csv(spreadsheet=True))[0]["local_time"] == "2026-07-02 00:30:00"


def test_a_file_of_version_1_gives_the_same_before_and_after_its_migration(rig):
    def contents():
        return list(rig.sales.oldest()), takings(rig.sales), list(rig.sales.csv())

    shutil.copy(DATA / "sales-v1.sqlite3", rig.sales.path)
    before = contents()
    assert rig.sales.path.read_bytes() == (DATA / "sales-v1.sqlite3").read_bytes()
    rig.start()
    assert (contents(), before[1]["total"], len(before[1]["products"])) == (before, "8.92", 3)
    assert rig.sales.mark([1], "paid")[0].status == "paid"


def test_the_command_takes_a_period_and_prints_its_totals(till, sell):
    sell(OATS, at="2026-07-01T12:00Z")
    sell(TEA, TEA, at="2026-07-03T12:00Z")
    command = "sales", "--data-dir", till.folder, "--from", "2026-07-03T00:00Z"
    assert [sale["total"] for sale in json_lines(scanstation(*command).stdout)] == ["4.40"]
    totals = json.loads(scanstation(*command, "--totals").stdout)
    assert (totals["sales"], totals["total"], totals["products"][0]["quantity"]) == (1, "4.40", 2)
    wrong = scanstation(*command, "--to", "3 July")
    assert (wrong.returncode, wrong.stdout, "--to must be a date" in wrong.stderr) == (1, "", True)
