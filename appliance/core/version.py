"""The installed version, which is written down in pyproject.toml alone."""

from importlib import metadata


def version() -> str:
    try:
        return metadata.version("scanstation")
    except metadata.PackageNotFoundError:  # Run from a checkout that was never installed.
        return "unknown"
