"""The status page and HTTP API. Its routes are public; its Python names are internal."""
