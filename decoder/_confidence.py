"""The scale on which the strength of a read is reported."""


def confidence_of(proof: float) -> float:
    """0.5 for just the evidence that acceptance needs. Each time as much again halves the doubt."""
    return float(1 - 0.5**proof)
