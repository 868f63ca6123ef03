"""What a shopper sees and does at the kiosk, and why an action may be refused."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

# All that a shopper's page shows, ready for JSON. Its form is between the kiosk and checkout.js.
Screen = Mapping[str, object]
Verb = Literal[
    "quantity",
    "undo",
    "clear",
    "type",
    "choose",
    "confirm",
    "finish",
    "done",
    "reopen",
    "stay",
    "claim",
    "disown",
    "abandon",
]


@dataclass(frozen=True, kw_only=True)
class Action:
    """A touch. To `confirm` is to `choose` with a weight that has been asked about.

    Attributes:
        revision: That of the screen which was touched.
        digits: A typed number, or the key of a chosen product.
        weight: As typed, for a chosen product that is sold by weight.
    """

    verb: Verb
    revision: str = ""
    line: int = 0
    quantity: int = 0
    digits: str = ""
    weight: str = ""


class ActionError(Exception):
    """The action cannot be done. The message is for the shopper, and is in web/locales."""


class StaleError(ActionError):
    """The basket is no longer the one that the shopper saw, so nothing was done."""


class UnavailableError(ActionError):
    """The kiosk has a fault, so nothing was done."""
