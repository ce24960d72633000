"""The Python that the manual shows is run as it stands, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import pytest

import reknit

ROOT = Path(__file__).parents[1]
PAGES = sorted(ROOT.glob("docs/*.md"))


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/python.md",
        "docs/objectives.md",
        "docs/paper.md",
        "docs/proofs.md",
        "docs/service.md",
        "docs/travel.md",
    ],
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "src/reknit/examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    names = {}
    for block in blocks:
        exec(block, names)


def assert_exists(target, anchor):
    """By GitHub's rule for anchors. `make docs` checks those within the site by MkDocs's own."""
    assert target.exists()
    if anchor:
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        assert anchor in anchors, f"{target.name} has no such heading"


@pytest.mark.parametrize("page", [*sorted(ROOT.glob("*.md")), *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', text):
        assert_exists(page.parent / file if file else page, anchor)


def test_the_pages_that_the_code_points_to_exist():
    pointers = {
        pointer
        for folder in ("src", "benchmarks", "scripts")
        for file in (ROOT / folder).rglob("*")
        if file.suffix in {".py", ".js", ".md"}
        for pointer in re.findall(r"\b(docs/[\w-]+\.md)#?([\w-]*)", file.read_text(encoding="utf-8"))
    }
    assert pointers
    for page, anchor in pointers:
        assert_exists(ROOT / page, anchor)


def test_the_source_files_that_the_manual_names_exist():
    files = [file.as_posix() for top in ("src", "tests", "benchmarks") for file in (ROOT / top).rglob("*.py")]
    named = {name for page in PAGES for name in re.findall(r"`([\w/]+\.py)`", page.read_text("utf-8"))}
    assert named
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []


def test_the_overview_lists_every_page():
    listed = re.findall(r"\]\(([\w-]+\.md)\)", (ROOT / "docs/index.md").read_text(encoding="utf-8"))
    assert {"index.md", *listed} == {page.name for page in PAGES}


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^::: reknit\.(\w+)$", page, re.MULTILINE)) == reknit.__all__
