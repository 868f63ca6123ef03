"""The DM6437 board's demonstration, as settings.

A wheel does not hold systemd/dm6437.toml, so the demo takes them from here. A test keeps the two
the same.
"""

from appliance.settings.tables import Tables

SETTINGS: Tables = {
    "station": {"source": "v4l2:/dev/video0", "method": "scanline"},
    "grabber": {"standard": "ntsc"},
    "web": {"colour": True, "overlay": "scanlines"},
}
