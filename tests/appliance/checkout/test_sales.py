"""The QR code of a receipt, and `scanstation sales`."""

import csv
import io

import numpy as np
import pytest
import zxingcpp

from appliance.checkout import register
from appliance.checkout.sales import store
from appliance.checkout.sales.receipt import MOST_IN_QR
from tests.support.common import json_lines, scanstation
from tests.support.kiosk_rig import CHEESE_LABEL, MINTS, OATS, TEA


def read_qr(rig):
    dark = np.array([list(row) for row in rig.screen["receipt"]["qr"]]) == "1"
    picture = np.kron(255 * ~np.pad(dark, 4), np.ones((3, 3))).astype(np.uint8)
    (code,) = zxingcpp.read_barcodes(picture)
    assert code.format == zxingcpp.BarcodeFormat.QRCode
    return code.bytes.decode()


def test_the_code_leads_a_till_to_the_sale(till):
    till.scan(OATS, TEA)
    till.act("finish")
    word, reference, total, currency = read_qr(till).split(":")
    assert (word, len(reference), total, currency) == ("SALE", 10, "3.30", "EUR")
    assert till.sales.find(int(reference)).id == 1


@pytest.mark.parametrize("count", [MOST_IN_QR, MOST_IN_QR + 1])
def test_the_code_may_list_the_barcodes_while_they_fit(rig, count):
    rig.start(receipt_qr="barcodes").scan(OATS, MINTS, CHEESE_LABEL)
    rig.act("quantity", line=1, quantity=count - 2)
    rig.act("finish")
    listed = "\r".join([OATS] * (count - 2) + [MINTS, CHEESE_LABEL])
    assert read_qr(rig).startswith(listed if count <= MOST_IN_QR else "SALE:")


def test_no_two_sales_share_a_reference_and_an_export_misses_none(till, monkeypatch):
    monkeypatch.setattr(register, "new_reference", lambda: "1234567890")
    monkeypatch.setattr(store, "_BATCH", 2)
    for _ in range(5):
        till.scan(OATS)
        till.act("finish")
    assert len({sale.reference for sale in till.sales.oldest()}) == 5


def test_the_command_prints_sales_while_the_kiosk_runs(till):
    till.stock(TEA, name := '=1+1 "Tee", grün', "2.20")
    for texts in (OATS, TEA), (MINTS,):
        till.scan(*texts)
        till.act("finish")
    first, second = json_lines(scanstation("sales", "--data-dir", till.folder).stdout)
    assert " ".join(first) == "id reference time station currency total lines"
    assert (first["lines"][1]["name"], first["total"], second["id"]) == (name, "3.30", 2)
    table = scanstation("sales", "--data-dir", till.folder, "--format", "csv").stdout
    rows = [(row["id"], row["name"], row["amount"]) for row in csv.DictReader(io.StringIO(table))]
    assert rows == [("1", "Rolled Oats", "1.10"), ("1", f"'{name}", "2.20"), ("2", "Mints", "0.35")]


def test_the_command_with_no_file_and_with_a_damaged_one(tmp_path):
    result = scanstation("sales", "--data-dir", tmp_path)
    assert (result.returncode, result.stdout, list(tmp_path.iterdir())) == (0, "", [])
    assert "there are no sales" in result.stderr
    (tmp_path / store.FILE_NAME).write_bytes(b"not a database" * 100)
    result = scanstation("sales", "--data-dir", tmp_path)
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert store.FILE_NAME in result.stderr
