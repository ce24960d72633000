"""The look that all charts share."""

from typing import Any


def label_axes(ax: Any, title: str, x_title: str, y_title: str) -> None:
    ax.set_title(title, loc="left", fontweight="bold")
    ax.set_xlabel(x_title)
    ax.set_ylabel(y_title, parse_math=False)
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
