import os
import signal
import subprocess
import sys

import pytest

from appliance.catalog.fields.money import Currency
from appliance.catalog.importer import importing, limits
from appliance.catalog.importer.findings import MOST_PROBLEMS
from appliance.catalog.importer.importing import Refusal, import_file
from appliance.catalog.importer.limits import LARGEST_FILE
from tests.support.catalog import (
    EITHER,
    EITHER_AS_EAN,
    EITHER_AS_UPC,
    JAM,
    MILK,
    TEA,
    UPC_A,
    UPC_E,
    UPC_GTIN,
    long_list,
)

HEADER = "barcode,name,price\n"
FIRST = f"{HEADER}{MILK},Milk,1.29\n{TEA},Tea,2.50\n{UPC_E},Gum,0.50\n"
SECOND = f"{HEADER}{MILK},Milk,1.39\n{TEA},Tea,2.5\n{JAM},Jam,3\n"


def test_an_import_adds_and_changes_and_deletes_nothing(shop):
    assert shop.counts(FIRST) == (3, 0, 0, 0)
    assert shop.counts(SECOND) == (1, 1, 1, 0)
    assert [price for _, _, price in shop.listed()] == ["0.50", "1.39", "2.50", "3.00"]


def test_replace_makes_the_list_equal_to_the_file(shop):
    shop.take(FIRST)
    assert shop.counts(SECOND, replace=True) == (1, 1, 1, 1)
    assert [barcode for barcode, _, _ in shop.listed()] == [MILK, TEA, JAM]
    assert "no products" in str(shop.refusal(HEADER, replace=True))


@pytest.mark.parametrize("replace", [False, True])
def test_a_missing_column_keeps_what_is_listed(shop, replace):
    shop.take(f"{HEADER}{MILK},Milk,1.29\n")
    renamed = shop.after(f"barcode,name\n{MILK},Crème\n", replace=replace)
    assert renamed == [(MILK, "Crème", "1.29")]
    assert shop.after(f"barcode,price\n{MILK},2\n", replace=replace) == [(MILK, "Crème", "2.00")]
    assert list(shop.catalog.called("creme")) == [f"0{MILK}"]


def test_a_half_filled_list_erases_no_price(shop):
    shop.take(FIRST)
    summary = shop.take(f"{HEADER}{MILK},Milk,\n{TEA},Tea,-\n{JAM},Jam,\n")
    assert shop.listed()[1:] == [(MILK, "Milk", "1.29"), (TEA, "Tea", None), (JAM, "Jam", None)]
    assert summary.notes == [
        "1 row without a price: row 4",
        "1 row whose listed price stays: row 2",
        "1 row whose listed price was removed: row 3",
    ]


def test_a_new_product_needs_a_name(shop):
    text = f"barcode,price\n{MILK},9\n{JAM},9\n"
    assert [row for row, *_ in shop.refusal(text).problems] == [2, 3]
    shop.take(FIRST)
    assert [row for row, *_ in shop.refusal(text, replace=True).problems] == [3]


def test_the_forms_of_a_number_are_one_product(shop):
    rows = "".join(f"{form},Gum,0.5\n" for form in (UPC_A, UPC_E, UPC_A[1:], UPC_GTIN))
    assert shop.after(HEADER + rows) == [(UPC_E, "Gum", "0.50")]
    assert shop.after(f"{HEADER}0{UPC_A},Gum,0.6\n") == [(UPC_A, "Gum", "0.60")]


def test_two_prices_for_one_product(shop):
    text = f"{HEADER}{UPC_A},Gum,\n{UPC_E},Gum,0.50\n{MILK},Milk,1\n{UPC_A},Gum,0.55\n"
    (problem,) = shop.refusal(text).problems
    assert problem.row == 5
    assert all(part in problem.cause for part in ("two prices", "0.50", "0.55", "row 3"))


def test_a_second_name_is_only_noted(shop):
    summary = shop.take(f"{HEADER}{MILK},Milk,1\n{MILK},Whole milk,1\n")
    assert shop.listed() == [(MILK, "Milk", "1.00")]
    assert "second name" in summary.notes[0]


def test_eight_digits_of_either_kind_are_found_by_either_scan(shop):
    shop.take(f"{HEADER}{EITHER},Gum,1\n")
    assert shop.catalog.find(EITHER_AS_UPC).name == shop.catalog.find(EITHER_AS_EAN).name == "Gum"


@pytest.mark.parametrize(
    ("listed", "other"), [(EITHER_AS_UPC, EITHER_AS_EAN), (EITHER_AS_EAN, EITHER_AS_UPC)]
)
def test_a_long_form_is_never_found_by_the_other_kind(shop, listed, other):
    shop.take(f"{HEADER}{listed},Gum,1\n")
    assert shop.catalog.find(other) is None
    assert shop.counts(f"{HEADER}{EITHER},Gum,2\n") == (0, 1, 0, 0)
    assert shop.catalog.find(listed).price == 2


def test_both_kinds_can_be_listed(shop):
    shop.take(f"{HEADER}{EITHER},Gum,1\n{EITHER_AS_EAN},Own brand,2\n")
    found = shop.catalog.find_all([EITHER_AS_UPC, EITHER_AS_EAN])
    assert [product.name for product in found.values()] == ["Gum", "Own brand"]


def test_imported_products_are_no_longer_unknown(shop):
    for gtin in f"0{MILK}", EITHER_AS_EAN, f"0{JAM}":
        shop.catalog.note_unknown(gtin, gtin, "2026-12-21T09:30:00.000Z")
    shop.take(f"{FIRST}{EITHER},Mints,1\n")
    assert [unknown.key for unknown in shop.catalog.unknown()] == [f"0{JAM}"]


def test_problems_are_listed_in_the_order_of_their_rows(shop):
    shop.take(FIRST)
    refusal = shop.refusal(f"{HEADER}{MILK},Milk,1.234\n9.5E+12,Tea,1\n{JAM},Jam,x\n1,Rye,-1")
    assert ([row for row, *_ in refusal.problems], refusal.more) == ([2, 3, 4, 5], False)
    refusal = shop.refusal(long_list(100, price="x"))
    assert (len(refusal.problems), refusal.more) == (MOST_PROBLEMS, True)


def test_progress_rises_to_the_end(shop):
    reports = []
    shop.take(long_list(4500), progress=reports.append)
    stages = [(report.state, report.rows) for report in reports]
    assert stages == [("reading", 2000), ("reading", 4000), ("storing", 4500)]
    assert 0.3 < reports[0].fraction < reports[1].fraction < reports[2].fraction == 1


def test_the_limit_of_rows(shop, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 50)
    assert shop.take(long_list(50) + ",,\n" * 500).counts["added"] == 50
    assert "too many rows" in str(shop.refusal(long_list(51)))
    # Had its rows been read, their prices would have been refused first.
    assert str(shop.refusal(long_list(500, price="x"))).startswith("the file has too many rows")


def test_the_limits_of_a_line_and_a_name(shop):
    assert "line is too long" in str(shop.refusal("x" * (limits.LONGEST_LINE + 1)))
    assert "the limit is 200" in str(shop.refusal(f"{HEADER}{MILK},{'x' * 201},1\n"))


def test_a_file_that_is_too_large_or_not_there(shop):
    os.truncate(shop.save(FIRST), LARGEST_FILE + 1)
    causes = {shop.file: "limit is 50 MB", shop.folder: "No such", shop.file.parent: "directory"}
    for path, cause in causes.items():
        with pytest.raises(Refusal, match=cause):
            import_file(path, shop.catalog, Currency())


def test_others_write_while_a_file_is_read_and_read_while_it_is_stored(shop, monkeypatch):
    shop.take(FIRST)
    seen, merge = [], importing.merge

    def watched_merge(connection, *others):
        connection.set_trace_callback(trace)
        return merge(connection, *others)

    def trace(sql):
        seen.append((sql, shop.catalog.count()))

    def write(_):
        shop.catalog.note_unknown(f"0{JAM}", JAM, "now")  # It would fail at once under a lock.

    monkeypatch.setattr(importing, "merge", watched_merge)
    shop.take(long_list(3000), replace=True, progress=write)
    committed = [sql for sql, _ in seen].index("COMMIT") + 1
    assert {count for _, count in seen[:committed]} == {3}
    assert {count for _, count in seen[committed:]} == {3000}


KILLED = """
import os, sqlite3, sys
from appliance.catalog.importer import worker

def die_at(statement):
    if statement.startswith(sys.argv[1]):
        os.kill(os.getpid(), 9)

def connect(*arguments, real=sqlite3.connect, **options):
    connection = real(*arguments, **options)
    connection.execute("PRAGMA cache_size = 10")  # Uncommitted pages reach the disk.
    connection.set_trace_callback(die_at)
    return connection

sqlite3.connect = connect
worker.main(*sys.argv[2:])
"""


@pytest.mark.parametrize(
    ("statement", "stored"),
    [
        ("INSERT INTO products", False),
        ("DELETE FROM unknown", False),
        ("PRAGMA list.wal_checkpoint", True),
    ],
)
def test_a_kill_leaves_all_or_nothing(shop, statement, stored):
    before = shop.after(FIRST)
    job = [shop.save(long_list(3000)), shop.folder, "", '{"replace": true}']
    child = subprocess.run([sys.executable, "-c", KILLED, statement, *job], capture_output=True)
    assert child.returncode == -signal.SIGKILL, child.stderr
    assert shop.catalog.count() == 3000 if stored else shop.listed() == before
    assert shop.take(long_list(3000), replace=True).counts["added"] == (0 if stored else 3000)
    assert [path.name for path in shop.folder.iterdir()] == ["catalog.sqlite3"]
