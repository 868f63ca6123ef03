"""The kiosk's side of the station: prices, the basket and the stored sales."""
