"""Symbol tables of EAN/UPC (ISO/IEC 15420) and Code 128 (ISO/IEC 15417), as element widths."""

Widths = tuple[int, ...]


def _widths(table: str) -> tuple[Widths, ...]:
    return tuple(tuple(map(int, entry)) for entry in table.split())


# Number set A, from a space. Set C has the same widths from a bar; set B has them reversed.
SET_A = _widths("3211 2221 2122 1411 1132 1231 1114 1312 1213 3112")
SET_B = tuple(widths[::-1] for widths in SET_A)

SIDE_GUARD = (1, 1, 1)
CENTRE_GUARD = (1, 1, 1, 1, 1)
UPC_E_END_GUARD = (1, 1, 1, 1, 1, 1)
ADDON_GUARD = (1, 1, 2)
ADDON_SEPARATOR = (1, 1)

# The number sets of an EAN-13's left half, by the leading digit that they stand for.
EAN_13_SETS = (
    "AAAAAA", "AABABB", "AABBAB", "AABBBA", "ABAABB",
    "ABBAAB", "ABBBAA", "ABABAB", "ABABBA", "ABBABA",
)  # fmt: skip
# Those of a UPC-E in number system 0, by its check digit. System 1 swaps A and B.
UPC_E_SETS = (
    "BBBAAA", "BBABAA", "BBAABA", "BBAAAB", "BABBAA",
    "BAABBA", "BAAABB", "BABABA", "BABAAB", "BAABAB",
)  # fmt: skip


def upc_e_sets(system: int, check: int) -> str:
    """The number sets of a UPC-E's six symbols."""
    sets = UPC_E_SETS[check]
    return sets.translate(str.maketrans("AB", "BA")) if system else sets


# By an add-on's length: the weights of its digits, and its number sets by their sum's remainder.
ADDON_WEIGHTS = {2: (10, 1), 5: (3, 9, 3, 9, 3)}
ADDON_SETS = {2: ("AA", "AB", "BA", "BB"), 5: tuple(sets[1:] for sets in UPC_E_SETS)}


def addon_sets(digits: str) -> str:
    """The number sets of a 2- or 5-digit add-on, which are its only check."""
    weights, sets = ADDON_WEIGHTS[len(digits)], ADDON_SETS[len(digits)]
    return sets[sum(int(d) * weight for d, weight in zip(digits, weights, strict=True)) % len(sets)]


# Symbol values 0 to 105, then the stop character without its closing 2-module bar.
CODE_128_SYMBOLS = _widths("""
    212222 222122 222221 121223 121322 131222 122213 122312 132212 221213
    221312 231212 112232 122132 122231 113222 123122 123221 223211 221132
    221231 213212 223112 312131 311222 321122 321221 312212 322112 322211
    212123 212321 232121 111323 131123 131321 112313 132113 132311 211313
    231113 231311 112133 112331 132131 113123 113321 133121 313121 211331
    231131 213113 213311 213131 311123 311321 331121 312113 312311 332111
    314111 221411 431111 111224 111422 121124 121421 141122 141221 112214
    112412 122114 122411 142112 142211 241211 221114 413111 241112 134111
    111242 121142 121241 114212 124112 124211 411212 421112 421211 212141
    214121 412121 111143 111341 131141 114113 114311 411113 411311 113141
    114131 311141 411131 211412 211214 211232 233111
""")
CODE_128_MODULES = 11
CODE_128_CLOSING_BAR = 2
CODE_128_MODULUS = 103
START_A, START_B, START_C, STOP = 103, 104, 105, 106
