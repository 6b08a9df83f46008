"""The report as one page of HTML, which needs no other file and no network."""

import base64
import re
from html import escape
from itertools import pairwise
from pathlib import Path

from scalcg.inputs.extras import require
from scalcg_reproduction.report.answer import TITLE

_STYLE = """
body { max-width: 70rem; margin: 0 auto; padding: 1rem 1rem 4rem; color: #1c2329; background: #fff;
       font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
p, ul { max-width: 46rem; }
ul { padding-left: 1.2rem; }
li { margin: 0.4rem 0; }
h1 { line-height: 1.2; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d5dbe0; }
a { color: #0b5ea8; }
code { font-size: 0.88em; background: #f1f3f5; padding: 0 0.2em; white-space: nowrap; }
img { display: block; width: 100%; max-width: 44rem; margin-top: 1.5rem; }
nav { display: flex; flex-wrap: wrap; gap: 0 1.2rem; max-width: 46rem; font-size: 0.9rem; }
.table { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: 0.88rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3rem 0.6rem; text-align: left; vertical-align: top;
         border-bottom: 1px solid #d5dbe0; }
th { border-bottom-color: #3d4a57; vertical-align: bottom; }
td.brief { white-space: nowrap; }
td[data-heading="Verdict"] { font-weight: 600; }
@media (max-width: 46rem) {
  /* Each row becomes a card, since sideways scrolling would hide the verdicts. */
  thead { display: none; }
  table, tbody { display: block; }
  tr { display: block; padding: 0.5rem 0; border-bottom: 1px solid #d5dbe0; }
  td, td.brief { display: flex; gap: 0.6rem; padding: 0; border: 0; white-space: normal;
                 text-align: left !important; }
  code { white-space: normal; }
  td:empty { display: none; }
  td:first-child { font-weight: 600; }
  td + td::before { content: attr(data-heading); flex: 0 0 8.5rem; color: #5a6672; }
}
@media print { nav { display: none; } tr, img { break-inside: avoid; } }
"""
_BRIEF = 22  # A cell of so few characters is not broken.


def html(markdown: str, folder: Path) -> str:
    """`folder` holds the pictures. Any HTML in the text, as in an error's message, is escaped."""
    parser = require("markdown_it", "reproduce").MarkdownIt("commonmark", {"html": False})
    tokens = parser.enable("table").parse(markdown)
    links: list[str] = []
    headings: list[str] = []
    column = 0
    for token, inside in pairwise(tokens):
        text = "".join(child.content for child in inside.children or ())
        if token.type == "heading_open" and token.tag == "h2":
            token.attrSet("id", anchor := re.sub(r"\W+", "-", text.lower()))
            links.append(f'<a href="#{anchor}">{escape(text)}</a>')
        elif token.type == "table_open":
            headings, column = [], 0
        elif token.type == "th_open":
            headings.append(text)
        elif token.type == "td_open":
            token.attrSet("data-heading", headings[column % len(headings)])
            column += 1
            if len(text) <= _BRIEF:
                token.attrSet("class", "brief")
        for image in (child for child in token.children or () if child.type == "image"):
            file = folder / image.attrs["src"]
            if re.fullmatch(r"figures/[\w-]+\.png", image.attrs["src"]) and file.is_file():
                content = base64.b64encode(file.read_bytes()).decode()
                image.attrSet("src", f"data:image/png;base64,{content}")
    body: str = parser.renderer.render(tokens, parser.options, {})
    body = body.replace("<table>", '<div class="table"><table>').replace(
        "</table>", "</table></div>"
    )
    body = body.replace("<h2", f"<nav>{' '.join(links)}</nav>\n<h2", 1)  # After the answer.
    return (
        '<!DOCTYPE html>\n<html lang="en-GB">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(TITLE)}</title>\n<style>{_STYLE}</style>\n{body}</html>\n"
    )
