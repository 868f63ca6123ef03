"""The optional parts of a station, as the page is handed them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from appliance.outputs.output import OutputState
from web.contracts.checkout import Checkout
from web.contracts.products import ProductList
from web.words import Words


@dataclass(frozen=True, kw_only=True)
class Shop:
    """The optional parts of a station, as the page is handed them.

    A part that the settings leave off is None or False.
    """

    products: ProductList | None = None
    checkout: Checkout | None = None
    words: Words = field(default_factory=Words)
    stock: bool = False
    outputs: Callable[[], Sequence[OutputState]] = tuple
