"""The optional parts of a station, as the page is handed them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from appliance.outputs.output import OutputState
from appliance.unread.log import UnreadLog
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
    unread: UnreadLog = field(default_factory=UnreadLog)
    outputs: Callable[[], Sequence[OutputState]] = tuple
