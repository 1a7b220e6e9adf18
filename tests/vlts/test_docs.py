"""The manual is only as good as what it points to."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCE = [
    file.read_text()
    for app in ("vlts", "alerts", "tracking", "registry", "ersslink")
    for file in (ROOT / app).rglob("*.py")
]


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_test_that_the_compliance_page_names_exists():
    page = (ROOT / "docs/compliance.md").read_text()
    named = re.findall(r"`(tests/[\w/]+\.py)::(test_\w+)`", page)
    assert len(named) == page.count("`tests/") > 0
    sources = {path: (ROOT / path).read_text() for path, _ in named if (ROOT / path).exists()}
    assert [
        (path, name) for path, name in named if f"def {name}(" not in sources.get(path, "")
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    dead = []
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        if not target.is_file() or (anchor and anchor not in anchors_of(target)):
            dead.append((file, anchor))
    assert dead == []


def test_every_page_that_the_code_names_exists():
    named = {page for text in SOURCE for page in re.findall(r"docs/[\w-]+\.md", text)}
    assert named
    assert [page for page in named if not (ROOT / page).is_file()] == []


def test_the_manual_has_every_setting_and_no_other():
    def names_in(texts):
        return {name for text in texts for name in re.findall(r"VLTS_[A-Z0-9_]+", text)}

    settings = names_in(file.read_text() for file in (ROOT / "vlts/settings").glob("*.py"))
    # VLTS sets these itself.
    settings -= {"VLTS_SANDBOX_URL", "VLTS_POOL_CONNECTIONS"}
    manual = names_in(page.read_text() for page in PAGES)
    assert (settings - manual, manual - names_in(SOURCE)) == (set(), set())
