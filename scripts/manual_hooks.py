"""MkDocs's hooks for the manual: formulas become MathML, and CONTRIBUTING.md becomes one of its pages.

Browsers draw MathML themselves, so the site needs no script for formulas and asks no other host for one.
"""

import html
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.files import File

log = get_plugin_logger("manual")

# What the extension Arithmatex makes of $...$ and $$...$$.
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
CODE = re.compile(r"<code.*?</code>", re.DOTALL)


def on_files(files, config):
    text = (Path(config.config_file_path).parent / "CONTRIBUTING.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "contributing.md", content=text.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown, **_):
    return markdown.replace("](../CONTRIBUTING.md", "](contributing.md")


def on_page_content(content, page, **_):
    """A warning fails a strict build."""
    content = FORMULA.sub(as_mathml, content)
    for left in re.findall(r".{0,30}(?:\$|\\[A-Za-z]+).{0,30}", CODE.sub("", content)):
        log.warning(f"{page.file.src_uri} has a formula that was not understood, near: {left}")
    return content


def as_mathml(match):
    tag, latex = match[1], html.unescape(match[2])
    latex = latex.replace(r"\tag", r"\qquad \tag")  # Or the number would read as a factor.
    mathml = convert(latex, display="block" if tag == "div" else "inline")
    return f'<{tag} class="formula">{mathml}</{tag}>'
