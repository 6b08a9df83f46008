"""Reads docs/statements.md.

A statement runs from its anchor, `<a id="lemma-1"></a>`, to its verdict in italics and the links to
the files that check it.
"""

import re
from dataclasses import dataclass
from pathlib import Path

PAGE = Path("docs/statements.md")
VERDICT = re.compile(r"\*([\w ]+)\*:\s+((?:\[[\w ]+\]\([^)]+\),?\s*)+)")
LINK = re.compile(r"\[([\w ]+)\]\(\.\./([^)]+\.py)\)")
OURS = re.compile(r"(\*\*\w+ )?†")


@dataclass
class Statement:
    verdict: str
    evidence: dict[str, str]  # What each file of tests gives, by its path from the project's root.
    ours: bool = False  # The paper does not make it.


def read_statements(root):
    _, *parts = re.split(r'<a id="([^"]+)"></a>', (root / PAGE).read_text(encoding="utf-8"))
    statements = {}
    for name, text in zip(parts[::2], parts[1::2], strict=True):
        if name in statements or not (ending := VERDICT.search(text)):
            raise ValueError(f"{PAGE}: {name} is stated twice, or has no verdict and links")
        evidence = {file: kind for kind, file in LINK.findall(ending[2])}
        statements[name] = Statement(ending[1].lower(), evidence, bool(OURS.match(text)))
    return statements
