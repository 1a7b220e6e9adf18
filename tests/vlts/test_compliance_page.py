"""The compliance page is only as good as what it points to."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/compliance.md").read_text()


def test_every_test_that_the_page_names_exists():
    named = re.findall(r"`(tests/[\w/]+\.py)::(test_\w+)`", PAGE)
    assert len(named) == PAGE.count("`tests/") > 0
    sources = {path: (ROOT / path).read_text() for path, _ in named if (ROOT / path).exists()}
    assert [
        (path, name) for path, name in named if f"def {name}(" not in sources.get(path, "")
    ] == []


def test_every_page_that_it_links_to_exists():
    links = re.findall(r"\]\(([^)#]+)", PAGE)
    assert links
    assert [link for link in links if not (ROOT / "docs" / link).is_file()] == []
