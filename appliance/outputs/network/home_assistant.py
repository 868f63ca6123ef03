"""The messages by which Home Assistant discovers a station."""

import json

from appliance.core.version import version
from appliance.outputs.network.label import label

# Characters in a state. Home Assistant drops a longer one; the attribute `text` has it whole.
_LONGEST_STATE = 255
# Home Assistant knows nothing of ids, so a scan that is sent again is made an empty message, which
# it ignores. Ids begin again on a new card and clocks go back, but hardly both at once.
_EVENT = (
    "{% if value_json.id > this.attributes.get('id', 0)"
    " or value_json.time > this.attributes.get('time', '') %}"
    "{{ dict(value_json, event_type='scan') | tojson }}"
    "{% endif %}"
)


def discovery(station: str, prefix: str, scans: str, status: str) -> dict[str, str]:
    """Payloads by topic, for a station that publishes to the topics `scans` and `status`."""
    node = f"scanstation_{label(station)}"
    software = {"name": "scanstation", "sw_version": version()}
    shared = {
        "state_topic": scans,
        "availability_topic": status,
        "qos": 1,
        "icon": "mdi:barcode-scan",
        "device": software | {"identifiers": [node], "name": station, "model": "scanstation"},
        "origin": software,
    }
    entities: dict[tuple[str, str], dict[str, object]] = {
        ("event", "scan"): {"name": "Scan", "event_types": ["scan"], "value_template": _EVENT},
        ("sensor", "last_scan"): {
            "name": "Last scan",
            "value_template": f"{{{{ value_json.text[:{_LONGEST_STATE}] }}}}",
            "json_attributes_topic": scans,
        },
    }
    return {
        f"{prefix}/{kind}/{node}/{name}/config": json.dumps(
            {"unique_id": f"{node}_{name}", **shared, **own}
        )
        for (kind, name), own in entities.items()
    }
