"""Says which extra to install when a setting or a file needs a library that is missing."""

from collections.abc import Iterator
from contextlib import contextmanager

from appliance.core.errors import StationError


@contextmanager
def needing(extra: str, purpose: str) -> Iterator[None]:
    """Put this around the import of an optional library."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise StationError(
            f"{purpose} needs the library {error.name}: in scanstation's folder, run"
            f" pip install '.[{extra}]'"
        ) from error
