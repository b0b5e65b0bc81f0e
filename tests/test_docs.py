"""The manual's links lead somewhere, and it leaves out no page and no repair."""

from functools import cache
import json
from pathlib import Path
import re
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]


@cache
def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """Return the anchors that GitHub gives a page's headings."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings}


def links(page):
    """Yield the file and the anchor of each relative link and picture."""
    for target in re.findall(r'(?:\]\(|src="|srcset=")([^)"]+)', prose(page)):
        url = urlsplit(target)
        if not url.scheme:
            path = (page.parent / unquote(url.path)).resolve() if url.path else page
            yield path, url.fragment


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_links_to_every_page():
    assert set(PAGES) - {path for path, _ in links(README)} == {README}


def test_every_repair_is_explained():
    texts = ROOT / "custom_components/loadflex/translations/en.json"
    issues = json.loads(texts.read_text(encoding="utf-8"))["issues"].values()
    titles = [re.sub(r"\{\w+\}", "…", issue["title"]) for issue in issues]
    page = prose(ROOT / "docs/troubleshooting.md")
    assert [title for title in titles if title not in page] == []
