"""One blueprint a module, which web/app.py finds and has the module's `add_routes` fill.

A new route needs the owner's password and refuses other sites without asking for either. It may
lower the first with `open_to`. It must not change anything on GET, and must be under a
`site.stream_limiter` if its work is slow or its response long or large.
"""
