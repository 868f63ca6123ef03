"""`python -m appliance` is `scanstation`."""

import sys

from appliance.cli import main

if __name__ == "__main__":
    sys.exit(main())
