"""The daemon and its command line. Its commands are public; its Python names are internal."""
