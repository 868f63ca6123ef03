"""The optional parts of a station, as the page is handed them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from appliance.outputs.output import OutputState
from web.contracts.checkout import Checkout
from web.contracts.products import ProductList


@dataclass(frozen=True, kw_only=True)
class Shop:
    """The optional parts of a station, as the page is handed them.

    A part that the settings leave off is None.
    """

    products: ProductList | None = None
    checkout: Checkout | None = None
    outputs: Callable[[], Sequence[OutputState]] = tuple
