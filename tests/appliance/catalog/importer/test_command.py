import os
import pty
import re
import subprocess
import sys

import pytest

from appliance.cli import main
from tests.support.catalog import MILK, TEA, long_list
from tests.support.paths import DATA, ROOT

GOOD = f"EAN;Name;Price\n{MILK};Müsli;1,29 €\n"
USED = 'scanstation: barcode from "EAN", name from "Name", price from "Price"\n'
EXPORTED = (
    "barcode,name,price,tax,deposit,min_age,unit,button,quantity,"
    "case_barcode,case_quantity,other_barcodes\r\n"
)
BAD = f"EAN;Name;Price\n9,52123E+12;Milk;1\n{TEA};Tea;\x1b[2J\n"


def catalog(shop, *arguments):
    return main(["catalog", *map(str, arguments), "--data-dir", str(shop.folder)])


def child(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], stdout=subprocess.PIPE, **options)


def test_import_and_export(shop, capfd):
    assert catalog(shop, "import", shop.save(GOOD)) == 0
    assert capfd.readouterr() == (
        "",
        USED + "scanstation: 1 added, 0 changed, 0 unchanged, 0 removed\n",
    )
    assert catalog(shop, "export") == 0
    assert capfd.readouterr() == (f"{EXPORTED}{MILK},Müsli,1.29,,,,each,no,,,,\r\n", "")


def test_a_refusal_has_a_line_for_each_problem(shop, capfd):
    assert catalog(shop, "import", shop.save(BAD)) == 1
    first, second, last = capfd.readouterr().err.splitlines()
    assert first.startswith('scanstation: row 2: the barcode "9,52123E+12" has lost digits')
    assert second == 'scanstation: row 3: the price "␛[2J" is not an amount'
    assert last.endswith("nothing has changed") and not shop.folder.exists()


def test_an_export_of_no_list(shop, capfd):
    assert catalog(shop, "export") == 0
    out, err = capfd.readouterr()
    assert out == EXPORTED and "no product list" in err


def test_the_currency_is_the_settings(shop, tmp_path, capfd):
    (config := tmp_path / "station.toml").write_text('[catalog]\ncurrency = "USD"\n')
    assert catalog(shop, "import", shop.save(GOOD), "--config", config) == 1
    assert "currency is USD" in capfd.readouterr().err


def test_the_options_reach_the_import(shop):
    shop.take(GOOD)
    file = shop.save(f"EAN;Name;Price\n{TEA};Чай;1.250\n".encode("cp1251"))
    assert catalog(shop, "import", file, "--replace", "--encoding=cp1251", "--decimal=,") == 0
    assert shop.listed() == [(TEA, "Чай", "1250.00")]


def test_a_pipe_in_and_progress_on_a_terminal(shop):
    screen, terminal = pty.openpty()
    arguments = "-m", "appliance", "catalog", "import", "-", f"--data-dir={shop.folder}"
    result = child(*arguments, input=long_list(2500).encode(), stderr=terminal)
    os.close(terminal)
    with os.fdopen(screen, "rb", buffering=0) as shown:
        lines = shown.read(4096).decode().split("\r\x1b[K")
    assert result.returncode == 0
    assert lines[1].startswith("scanstation: 2000 rows read (")
    assert "scanstation: 2500 added" in lines[-1]


def test_a_question_a_dry_run_an_answer_and_an_undo(shop, capfd):
    file = shop.save(f"EAN;Name;Price;RRP\n{MILK};Milk;0,62;1,19\n{TEA};Tea;1;x\n")
    assert catalog(shop, "import", file) == 1
    assert (
        '"Price" and "RRP" could each be the selling price. Choose with --column price='
        in capfd.readouterr().err
    )
    answer = "import", file, "--price-column", "rrp", "--skip-bad-rows"
    assert catalog(shop, *answer, "--dry-run") == 0
    said = capfd.readouterr().err
    assert all(
        part in said for part in ('price from "RRP"', '"Milk" 1.19', "skipped row 3", "1 added")
    )
    assert not shop.folder.exists()
    assert catalog(shop, *answer) == 0
    assert shop.listed() == [(MILK, "Milk", "1.19")]
    assert catalog(shop, "labels", MILK, MILK) == 0
    assert capfd.readouterr().out.count("<svg") == 2
    assert [catalog(shop, "undo"), catalog(shop, "undo"), catalog(shop, "labels", MILK)] == [
        0,
        1,
        1,
    ]
    assert shop.listed() == []


def test_a_scale_s_item_needs_its_layout(shop, tmp_path):
    file = shop.save("barcode,name,price\n2351207000000,Cheese,18.00\n")
    assert catalog(shop, "import", file) == 1
    (config := tmp_path / "station.toml").write_text('[kiosk]\nlayouts = ["23 IIIII C W.WWW"]\n')
    assert catalog(shop, "import", file, "--config", config) == 0
    assert shop.listed() == [("2351207000002", "Cheese", "18.00")]
    assert (
        catalog(shop, "import", shop.save("2351207012350,Cheese,1.00\n"), "--config", config) == 1
    )


def test_the_worker_loads_nothing_heavy():
    loaded = child(
        "-c", "import sys, appliance.catalog.importer.worker; print(*sys.modules)"
    ).stdout.split()
    assert b"sqlite3" in loaded and not {b"numba", b"flask", b"python_calamine"} & set(loaded)


def test_the_manual_s_example(shop, capfd):
    manual = (ROOT / "docs/catalog.md").read_text()
    saved, exported = re.findall(r"```csv\n(.*?)```", manual, re.DOTALL)
    assert catalog(shop, "import", shop.save(saved)) == catalog(shop, "export") == 0
    out, err = capfd.readouterr()
    assert out.splitlines() == exported.splitlines() and err in manual


def test_any_field_is_chosen_remembered_at_the_top_and_undone_by_name(shop, capfd):
    file = shop.save("Nr;Was;A;B\n770010000019;Jam;4,10;7\n")
    chosen = "--column=barcode=Nr", "--column", "name=2", "--column=price=a", "--column=tax=B"
    assert catalog(shop, "import", file, *chosen) == 1
    assert "--own-numbers" in capfd.readouterr().err
    assert catalog(shop, "import", file, *chosen, "--own-numbers") == 0
    assert shop.field("tax") == ["7"]
    capfd.readouterr()
    assert catalog(shop, "import", file) == catalog(shop, "undo") == 0
    first, *_, last = capfd.readouterr().err.splitlines()
    assert "price=A" in first and 'import of "list"' in last
    with pytest.raises(SystemExit):
        catalog(shop, "import", file, "--column", "colour=A")


# The lists in tests/data/lists, each with its flags and the rows of its export.
LISTS = {
    "barcode-placeholder.csv": ("", "9527183000012,Comb,2.40,,,,each,no,,,,"),
    "case-code.csv": ("", "9527183000012,Apple juice,2.00,,,,each,no,,19527183000019,12,"),
    "case-price.csv": ("--column price=RSP", "Oat milk 1 l,1.79,", "Rye bread,2.99,"),
    "cost-with-vat.csv": ("--column price=4", "Candle,15.00,", "Mug,9.00,", "Card,3.00,"),
    "german-tax.csv": ("", "Apfelsaft 1 l,2.49,19,0.15,", "Haferflocken,1.89,7,,"),
    "list.ods": ("", "Lentilles,3.20,"),
    "loyverse-es-variants.csv": ("", "Aceite - 1 l,8.50,", "Aceite - 5 l,36.00,"),
    "loyverse-es-weight.csv": ("", "Queso curado,18.40,,,,weight,", "Miel 500 g,6.20,,,,each,"),
    "own-numbers.csv": (
        "--own-numbers",
        "770010000019,Plum jam,4.10",
        "770010000026,Pear jam,4.30",
    ),
    "price-with-tax-words.csv": ("", "Houten kam,6.45,", "Scheerzeep,11.20,"),
    "scanned-gs1-in-list.csv": ("", "9527183000012,Goat cheese,7.90,"),
    "supplier-unit.csv": ("--column none=Unit --column none=Quantity", "1.29,,,,each,", "0.89,"),
    "till-with-tax.csv": ("", "Honey,6.50,7,,,each,", "Pale ale,2.20,19,0.08,16,each,"),
    "two-barcodes.csv": ("", "9527183000012,Rice 1 kg,2.15,,,,each,no,2,,,9527183000029"),
    "two-in-cell.csv": ("", "9527183000012,Rice 1 kg,2.15,,,,each,no,,,,9527183000029"),
    "woo-de-sale.csv": ("", "Leinöl 250 ml,4.20,", "Hirse 500 g,2.30,"),
}


@pytest.mark.parametrize("name", LISTS)
def test_a_reported_list_is_right_or_is_asked_about(shop, capfd, name):
    (flags, *rows), file = LISTS[name], DATA / "lists" / name
    assert catalog(shop, "import", file, "--dry-run") == bool(flags)
    assert catalog(shop, "import", file, *flags.split()) == catalog(shop, "export") == 0
    for row, line in zip(rows, capfd.readouterr().out.splitlines()[1:], strict=True):
        assert row in line
