"""Any SQLite file of the station: opening, migrating, quarantining and recovering it."""
