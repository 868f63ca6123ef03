"""How much an import takes. docs/catalog.md states these."""

from appliance.catalog.errors import Refusal, refusal
from appliance.core.disk import MEGABYTE

# Bytes. The file is held in memory, beside a running station on a board of 512 MB.
LARGEST_FILE = 50 * MEGABYTE
# Rows with a product. A hypermarket stocks fewer than half as many.
MOST_ROWS = 250_000
# Empty ones too. A spreadsheet saves up to 1,048,576, and some programs end each line twice.
MOST_LINES = 2_200_000
# Those further to the right are not looked at. Web shops export about a hundred.
MOST_COLUMNS = 500
# Characters in a line of CSV.
LONGEST_LINE = 100_000
MOST_SHEETS = 100
# Bytes. Unpacking costs time, and the memory is what a running station leaves of 512 MB.
LARGEST_UNPACKED, WORKBOOK_MEMORY = 300 * MEGABYTE, 200 * MEGABYTE
TOO_LARGE = (
    f"the file is too large: the limit is {LARGEST_FILE // MEGABYTE} MB."
    " Delete the columns that are not needed, or import it in parts"
)


def too_many_rows() -> Refusal:
    return refusal(f"the file has too many rows: the limit is {MOST_ROWS:,} products")
