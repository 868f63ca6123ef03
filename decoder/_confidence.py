"""The scale on which the strength of a read is reported."""


def confidence_of(proof: float) -> float:
    """0.5 for just the evidence that acceptance needs, 0.75 for twice that, and so on towards 1."""
    return 1 - 0.5 / proof if proof >= 1 else 0.5 * proof
