"""The tables of the sales file, and the migrations that lead to them."""

from appliance.storage import database

_VERSION_1 = (
    # Amounts and weights are decimals in text: a REAL would not be exact.
    """CREATE TABLE sales (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        reference TEXT NOT NULL UNIQUE,
        time TEXT NOT NULL,
        station TEXT NOT NULL,
        currency TEXT NOT NULL,
        total TEXT NOT NULL
    )""",
    """CREATE TABLE lines (
        sale INTEGER NOT NULL REFERENCES sales,
        place INTEGER NOT NULL,
        barcode TEXT NOT NULL,
        gtin TEXT NOT NULL,
        name TEXT NOT NULL,
        quantity INTEGER NOT NULL,
        weight TEXT,
        weight_unit TEXT,
        price TEXT NOT NULL,
        amount TEXT NOT NULL,
        PRIMARY KEY (sale, place)
    ) WITHOUT ROWID""",
    # The open basket: one row, which holds a State as JSON.
    "CREATE TABLE kiosk (id INTEGER PRIMARY KEY CHECK (id = 1), state TEXT NOT NULL)",
)
_VERSION_2 = (
    "ALTER TABLE sales ADD COLUMN tax_added INTEGER NOT NULL DEFAULT 0",
    "CREATE INDEX sales_by_time ON sales (time)",
    # A shop's own code has no GTIN, and SQLite cannot lift a NOT NULL from a column.
    """CREATE TABLE new_lines (
        sale INTEGER NOT NULL REFERENCES sales,
        place INTEGER NOT NULL,
        barcode TEXT NOT NULL,
        gtin TEXT,
        name TEXT NOT NULL,
        quantity INTEGER NOT NULL,
        weight TEXT,
        weight_unit TEXT,
        price TEXT NOT NULL,
        amount TEXT NOT NULL,
        tax_rate TEXT,
        deposit_for TEXT,
        min_age INTEGER,
        PRIMARY KEY (sale, place)
    ) WITHOUT ROWID""",
    "INSERT INTO new_lines SELECT *, NULL, NULL, NULL FROM lines",
    "DROP TABLE lines",
    "ALTER TABLE new_lines RENAME TO lines",
    """CREATE TABLE taxes (
        sale INTEGER NOT NULL REFERENCES sales,
        place INTEGER NOT NULL,
        rate TEXT,
        net TEXT NOT NULL,
        tax TEXT NOT NULL,
        gross TEXT NOT NULL,
        PRIMARY KEY (sale, place)
    ) WITHOUT ROWID""",
    """CREATE TABLE marks (
        sale INTEGER NOT NULL REFERENCES sales,
        place INTEGER NOT NULL,
        status TEXT NOT NULL,
        time TEXT NOT NULL,
        PRIMARY KEY (sale, place)
    ) WITHOUT ROWID""",
    "CREATE TABLE abandoned (time TEXT NOT NULL)",
)
_VERSION_3 = (
    "ALTER TABLE lines ADD COLUMN gs1 TEXT",
    # It rises with each write of the state. State.from_json also reads the earlier versions' JSON.
    "ALTER TABLE kiosk ADD COLUMN serial INTEGER NOT NULL DEFAULT 0",
)
SCHEMA = database.Schema(
    "sales file", int.from_bytes(b"SSAL"), (_VERSION_1, _VERSION_2, _VERSION_3)
)

# The columns of `sales` before `tax_added`.
SALE_FIELDS = "id", "reference", "time", "station", "currency", "total"
# The lists in a sale. Each has a table of its name, with these columns after `sale` and `place`.
LISTS = {
    "lines": (
        *("barcode", "gtin", "name", "quantity", "weight", "weight_unit", "price", "amount"),
        *("tax_rate", "deposit_for", "min_age", "gs1"),
    ),
    "taxes": ("rate", "net", "tax", "gross"),
    "marks": ("status", "time"),
}
# A sale's status, in a query of the table `sales`.
STATUS = (
    "coalesce((SELECT status FROM marks WHERE sale = sales.id ORDER BY place DESC LIMIT 1),"
    " 'unmarked')"
)
