"""Columns of text and of numbers, as a page's scripts take them."""

from base64 import b64encode

import numpy as np

from reknit.support.arrays import Floats, Ints
from reknit.support.text import printable


def texts(column: list[str]) -> list[str]:
    return column if "".join(column).isprintable() else list(map(printable, column))


def packed(values: Floats | Ints) -> dict[str, str]:
    """Numbers as bytes, which are far quicker to write than digits. Empty if all are NaN."""
    if values.dtype.kind == "f" and np.isnan(values).all():
        return {"int32": ""}
    with np.errstate(invalid="ignore"):
        whole = values.astype("<i4")
    if np.array_equal(whole, values):
        return {"int32": b64encode(whole.tobytes()).decode()}
    return {"float64": b64encode(values.astype("<f8").tobytes()).decode()}
