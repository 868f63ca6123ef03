"""The routes of the product list, the kiosk, the sales and the stock."""
