"""Limits on the size of input, far above real use. Beyond them a file is refused before it is worked on."""

from modis.model.basics.errors import InputError

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 2_000_000_000
PACKING = 100  # times its own size that a file may unpack to. Offices' files reach 25, and a bomb 1,000
SPARE_IN_XML = 50_000_000  # bytes beyond that for workbooks, whose empty cells pack far better
CELLS = 50_000_000  # in one sheet
CODES = 5_000  # commodities, or sectors
HORIZON = 100
FIGURE = 1e21  # far beyond any GDP, even in units of a weak currency


def within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"it has more than {limit:,} {what}, which is the limit")


def within_unpacked(size: int, packed_size: int, spare: int = 1_000_000) -> None:
    """`spare` bytes are allowed however small the packed file is."""
    within(size, UNPACKED_BYTES, "bytes when unpacked")
    if size > PACKING * packed_size + spare:
        raise InputError(
            f"it unpacks to more than {PACKING} times its size, which is the limit; if you trust it, unpack it yourself"
        )
