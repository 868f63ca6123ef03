"""The station's streamed answers, read whole."""

import csv
import io
import json

from appliance.catalog.matching import Matcher
from appliance.core.period import ALWAYS
from appliance.history.records import History
from appliance.history.selection import EVERY_SCAN
from appliance.reports.names import Names, scans_csv


def rows_of(chunks):
    return list(csv.DictReader(io.StringIO("".join(chunks).removeprefix("\ufeff"), newline="")))


def exported_scans(folder, selection=EVERY_SCAN):
    scans = Names(Matcher()).of_scans(History(folder).oldest(selection=selection))
    return rows_of(scans_csv(scans, spreadsheet=False))


def takings(sales, period=ALWAYS):
    return json.loads("".join(sales.totals(period)))
