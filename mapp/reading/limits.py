"""How much is read, so that a wrong file is refused before it fills memory."""

from mapp.validation.errors import InputError

FILE_BYTES = 200_000_000
ROW_BYTES = 8_000_000
UNPACKED_BYTES = 400_000_000
ROWS = 3_000_000
COLUMNS = 16_384
CELLS = 20_000_000
HEADER_ROWS = 200  # that are not blank, among which the header must be
AMOUNT = 1e300  # leaves room to add up every bid without overflow


def within(source: str, count: int, limit: int, unit: str) -> None:
    """Refuse a source that has more of something than its limit."""
    if count > limit:
        raise InputError(
            f"{source}: too large, over the limit of {limit:,} {unit}. Delete "
            "other columns and stray cells, or split the datasets among files."
        )
