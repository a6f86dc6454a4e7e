"""A page of the manual as HTML."""

import html
import re
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt

from hfodesk.errors import HfoDeskError
from hfodesk.plurals import counted

_HEADING_WEIGHT = 5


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


def search_html(folder: Path, query: str) -> str:
    """Links to the sections of the users' pages that hold every word, those with the most hits first."""
    words, found = query.casefold().split(), []
    for page in sorted(folder.glob("*.md")):
        sections = re.findall(r'<h\d id="([^"]*)">(.*?)</h\d>(.*?)(?=<h\d id=|\Z)', page_html(page), re.S)
        for anchor, heading, body in sections:
            text = html.unescape(re.sub(r"<[^>]+>", " ", f"{heading} " * _HEADING_WEIGHT + body)).casefold()
            if words and all(word in text for word in words):
                title = ": ".join(dict.fromkeys([sections[0][1], heading]))
                link = f'<li><a href="{page.name}#{anchor}">{title}</a></li>'
                found.append((-sum(map(text.count, words)), link))
    lead = f"{counted(len(found), 'section')} with “{html.escape(query)}”"
    return f"<h2>{lead}</h2><ul>{''.join(link for _, link in sorted(found))}</ul>"
