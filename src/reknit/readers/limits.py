"""Limits on input, well above real use. Beyond them a file is refused before it can exhaust memory."""

from reknit.support.errors import InputError

FILE_BYTES = 2**31
UNPACKED_BYTES = 2**31
# An archive may unpack to this many times its size, unless it stays under SMALL_BYTES anyway.
EXPANSION = 500
SMALL_BYTES = 2**26
ROWS = 20_000_000
COLUMNS = 2_000
CELLS = 300_000_000
CELL_CHARACTERS = 10_000_000
XML_DEPTH = 100
# ODS can repeat a row any number of times in a few bytes.
REPEATED_CELLS = 2_000_000
SCRIPT_FILES = 10_000
SCRIPT_BYTES = 2**28
SCRIPT_DEPTH = 50
OSM_WAYS = 3_000_000
OSM_POINTS = 40_000_000
# Sums of products of such numbers are still finite.
MAGNITUDE = 1e100


def check_table(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too long or too wide."""
    for count, most, what in (
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"{name} has more than {most:,} {what}, the limit. Leave out what is not needed."
            )


def check_repeats(name: str, cells: int) -> None:
    """Refuse rows that are said to be repeated without end."""
    if cells > REPEATED_CELLS:
        raise InputError(
            f"{name} repeats rows over more than {REPEATED_CELLS:,} cells, the limit. Delete the copies."
        )


def check_unpacked(name: str, packed: int, unpacked: int, *, so_far: bool = False) -> None:
    """Refuse a compressed file that would unpack to too much, or has `so_far`."""
    if unpacked > UNPACKED_BYTES or unpacked > max(SMALL_BYTES, EXPANSION * packed):
        raise InputError(
            f"{name} would unpack to {'over ' * so_far}{unpacked / 2**20:,.0f} MB. "
            f"The limit is {UNPACKED_BYTES // 2**20:,} MB, and {EXPANSION} times the file's size. "
            "Save only the data that are needed."
        )
