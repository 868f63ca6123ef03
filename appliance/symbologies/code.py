"""What a code says of its pack."""

from dataclasses import dataclass, field

from decoder import Barcode


@dataclass(frozen=True)
class Marking:
    """`fields` has every GS1 value, by application identifier."""

    gtin: str | None = None
    batch: str | None = None
    expiry: str | None = None
    fields: dict[str, str] = field(default_factory=dict)

    def fits(self, other: "Marking") -> bool:
        """Whether both can be on one pack: one product, and no field with two values."""
        agree = all(other.fields.get(key, value) == value for key, value in self.fields.items())
        return self.gtin is not None and self.gtin == other.gtin and agree

    def completed_by(self, other: "Marking") -> "Marking":
        expiry = min(filter(None, (self.expiry, other.expiry)), default=None)
        return Marking(self.gtin, self.batch or other.batch, expiry, other.fields | self.fields)


def plain_marking(code: Barcode) -> Marking:
    """What a code says without a reading of its GS1 data."""
    return Marking(code.gtin)
