"""The fields of a GS1 Digital Link, which is a web address that names a product."""

import re
from urllib.parse import unquote, urlsplit

from decoder._symbols.gs1 import gtin_in_element_string

# The end of a Digital Link's path: a GTIN of any of its four lengths, and pairs of qualifiers.
_LINK_PATH = re.compile(r"/01/([0-9]{8}|[0-9]{12,14})((?:/[0-9]{2,4}/[^/]+)*)/?\Z")


def link_fields(text: str) -> list[tuple[str, str]]:
    """There are none unless the text is the Digital Link of a product. Nothing is fetched."""
    try:
        address = urlsplit(text.strip())
    except ValueError:
        return []
    path = _LINK_PATH.search(address.path)
    if not (address.scheme in ("http", "https") and address.netloc and path):
        return []
    qualifiers = path[2].split("/")[1:]
    pairs = [
        ("01", f"{int(path[1]):014}"),
        *zip(qualifiers[::2], qualifiers[1::2], strict=True),
        # Not as a form is read: a plus sign in a batch is no space.
        *(term.partition("=")[::2] for term in re.split("[&;]", address.query)),
    ]
    return [(key, unquote(value)) for key, value in pairs]


def gtin_in_link(text: str) -> str | None:
    """The GTIN, if the address gives just one, and its check digit is right."""
    numbers = {value for key, value in link_fields(text) if key == "01"}
    return gtin_in_element_string(f"01{numbers.pop()}") if len(numbers) == 1 else None
