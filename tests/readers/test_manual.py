import re
from pathlib import Path

from reknit.cli.inputs import with_problem

DOCS = Path(__file__).resolve().parents[2] / "docs"
MANUAL, *OTHERS = (
    (DOCS / f"{name}.md").read_text(encoding="utf-8") for name in ("input", "formats", "service")
)


def test_the_examples_run():
    examples, names = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL), {}
    for example in examples:
        exec(example, names)
    assert examples


def test_every_input_option_is_in_the_manual():
    keywords = with_problem(lambda source: None).__signature__.parameters.keys() - {"network", "objective"}
    flags = {"--" + keyword.replace("depots", "depot").rstrip("_").replace("_", "-") for keyword in keywords}
    assert flags <= set(re.findall(r"--[a-z-]+", "".join([MANUAL, *OTHERS])))
