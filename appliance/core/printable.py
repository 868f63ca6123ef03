"""Makes control characters visible, so that they cannot act on a terminal or break a line."""

_CONTROL_PICTURES = 0x2400
_STAND_INS = {
    **{code: chr(_CONTROL_PICTURES + code) for code in range(0x20)},
    0x7F: "\N{SYMBOL FOR DELETE}",
    # Unicode has no pictures for these, and some terminals obey them.
    **{code: f"\\x{code:02x}" for code in range(0x80, 0xA0)},
}


def printable(text: str) -> str:
    return text if text.isprintable() else text.translate(_STAND_INS)
