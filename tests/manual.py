"""The manual's pages and the code in them."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return next(path for path in PAGES if path.stem == page).read_text(encoding="utf-8")


def code(page, language):
    blocks = re.findall(rf"^```{language}\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)
    assert blocks
    return "".join(blocks)
