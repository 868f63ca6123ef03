"""The protocols through which the pages reach the station. Nothing here imports Flask."""
