import re
from pathlib import Path

from reknit.readers.options import FORMATS

MANUAL = (Path(__file__).resolve().parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")


def test_the_examples_run():
    examples, names = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL), {}
    for example in examples:
        exec(example, names)
    assert examples


def test_every_format_is_listed():
    assert set(FORMATS) <= set(re.findall(r"`(\w+)`", MANUAL))
