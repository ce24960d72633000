"""The template engine, which escapes whatever it is given."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from reknit.report.text import printable

templates = Environment(
    loader=PackageLoader("reknit.report", "assets"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters["printable"] = printable
templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
