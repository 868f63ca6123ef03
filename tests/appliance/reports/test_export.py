import csv
import io
import itertools
import json
from dataclasses import replace

import pytest

from appliance.core.printable import printable
from appliance.core.scan import Scan
from appliance.reports.names import NamedScan, scans_csv
from tests.support.time_zones import BERLIN, time_zone


def scan(text, station="till", gtin=None):
    return Scan(1, "2026-12-21T09:30:00.250Z", station, 7, text, "Code 128", gtin, None, 0.9)


def csv_chunks(scans, spreadsheet=False):
    return scans_csv((NamedScan(scan, None, None) for scan in scans), spreadsheet=spreadsheet)


def row(scan, spreadsheet=False):
    chunks = csv_chunks([scan], spreadsheet)
    (only,) = csv.DictReader(io.StringIO("".join(chunks), newline=""))
    return only


def test_layout():
    with time_zone(BERLIN):
        assert "".join(csv_chunks([scan('a,"b"')])) == (
            "id,time,station,frame,text,symbology,gtin,addon,confidence,"
            "quantity,batch,expiry,name,local_time,refused,undoes,count,scans,units\r\n"
            '1,"2026-12-21T09:30:00.250Z","till",7,"a,""b""","Code 128","","",0.9,'
            '"","","","","2026-12-21 10:30:00","","","",1,""\r\n'
        )


@pytest.mark.parametrize("spreadsheet", [False, True])
@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1", "'-1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =1", "' =1"),
        ("a;=1", "a;'=1"),
        ("'a", "''a"),
        ('1"&A1&"', '1"&A1&"'),
        ("\t=1", "␉=1"),
        ("a\r\n=1", "a␍␊=1"),
    ],
)
def test_a_barcode_cannot_make_a_formula(text, cell, spreadsheet):
    assert row(scan(text), spreadsheet=spreadsheet)["text"] == cell


def test_nor_can_the_station_name():
    assert row(scan("a", station="=1"))["station"] == "'=1"


def test_the_spreadsheet_form_keeps_leading_zeros():
    upc = scan("00123457", gtin="00001234000057")
    assert row(upc)["text"] == "00123457"
    pinned = row(upc, spreadsheet=True)
    assert (pinned["text"], pinned["gtin"]) == ('="00123457"', '="00001234000057"')
    assert pinned["\ufeffid"] == "1"


def test_batch_and_expiry_are_in_every_form():
    plain = scan("a")
    dated = replace(plain, batch="007", expiry="2027-03-31")
    assert list(plain.as_dict())[-1] == "confidence"
    assert json.loads(dated.as_json()) == plain.as_dict() | {"batch": "007", "expiry": "2027-03-31"}
    assert row(dated) == row(plain) | {"batch": "007", "expiry": "2027-03-31"}
    assert list(row(dated, spreadsheet=True).items())[10:12] == [
        ("batch", '="007"'),
        ("expiry", "2027-03-31"),
    ]
    assert row(replace(plain, batch="=1+1"), spreadsheet=True)["batch"] == "'=1+1"


def test_rows_come_before_all_scans_are_read():
    scans = itertools.repeat(scan("a"), 100_000)
    assert next(csv_chunks(scans)).endswith(',1,""\r\n')
    assert next(scans, None) is not None


def test_nothing_that_a_barcode_holds_can_act_on_a_terminal():
    everything = "".join(map(chr, range(256)))
    line = scan(everything).as_json()
    assert line.isascii() and line.isprintable()
    assert json.loads(line)["text"] == everything
    assert not [c for c in printable(everything) if c < " " or "\x7f" <= c <= "\x9f"]
    assert printable("é\x1b[2J\x9b") == "é␛[2J\\x9b"
