"""The folders that tests read from."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Files that earlier versions and other programs have written.
DATA = ROOT / "tests/data"
SUPPORT = ROOT / "tests/support"
