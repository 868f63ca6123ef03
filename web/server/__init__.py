"""The WSGI server, with its limits on uploads and streams."""
