"""Tells the faults that stop scans from those that only call for the owner."""


class Caution(str):
    """The cause of a fault under which items are still read and stored."""

    __slots__ = ()
