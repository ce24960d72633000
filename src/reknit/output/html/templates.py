"""The template engine, which escapes whatever it is given."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from reknit.support.text import printable

templates = Environment(
    loader=PackageLoader("reknit.output.html", "assets"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters["printable"] = printable
templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def write_template(name: str, path: Path, **values: object) -> None:
    """Fill in a page that draws with Plotly, and write it."""
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.writelines(templates.get_template(name).generate(plotly=get_plotlyjs(), **values))
