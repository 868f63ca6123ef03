"""The stored scans: their ids, retention, exports and snapshots."""
