"""A page of the manual as HTML."""

import re
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt

from hfodesk.errors import HfoDeskError


def page_html(path: Path) -> str:
    """Each heading has the anchor that GitHub would give it, so that the same links work in both."""
    try:
        text = path.read_text("utf-8")
    except OSError as error:
        raise HfoDeskError(f"The manual's page {path.name} is missing. Install HFO Desk again.") from error
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(text)
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", re.sub(r"[^\w -]", "", following.content.lower()).replace(" ", "-"))
    return str(markdown.renderer.render(tokens, markdown.options, {}))
