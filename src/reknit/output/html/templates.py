"""The template engine, which escapes whatever it is given."""

import re
from importlib.resources import files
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


def _shared_scripts(*names: str) -> str:
    """Modules of `assets/shared` as one plain script. A page that is opened from disk cannot import."""
    folder = files("reknit.output.html").joinpath("assets/shared")
    text = "\n".join(folder.joinpath(f"{name}.js").read_text(encoding="utf-8") for name in names)
    return re.sub(r"^import [^;]*;\n|^export ", "", text, flags=re.MULTILINE)


templates.globals["shared_scripts"] = _shared_scripts


def write_template(name: str, path: Path, **values: object) -> None:
    """Fill in a page that draws with Plotly, and write it."""
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.writelines(templates.get_template(name).generate(plotly=get_plotlyjs(), **values))
