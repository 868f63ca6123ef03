"""What `scanstation run` prints for a scan."""

import sys
from dataclasses import dataclass

from appliance.core.printable import printable
from appliance.core.scan import Scan


@dataclass
class Printing:
    """The form of standard output: JSON lines, or with `raw` the content alone.

    With `oneshot` only the first scan is printed, and the station then stops.
    """

    raw: bool = False
    oneshot: bool = False
    printed: int = 0

    @property
    def is_done(self) -> bool:
        return self.oneshot and self.printed > 0

    def line_for(self, scan: Scan) -> str | None:
        # By its content alone, an item that is taken back would pass for one more.
        if self.is_done or (self.raw and scan.undoes):
            return None
        self.printed += 1
        if not self.raw:
            return scan.as_json()
        # A program gets the exact content. A terminal could be made to obey it.
        return printable(scan.text) if sys.stdout and sys.stdout.isatty() else scan.text
