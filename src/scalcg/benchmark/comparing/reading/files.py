"""Open a file of any kind as sheets."""

import csv
from collections.abc import Callable
from pathlib import Path

from scalcg.benchmark.comparing.reading import delimited, perprof, workbooks
from scalcg.benchmark.comparing.reading.sheet import MOST_BYTES, Choices, Sheet, too_large
from scalcg.benchmark.running.rows import COLUMNS, HEADER

_OUR_HEADER = ",".join(COLUMNS[: COLUMNS.index("solved") + 1]).encode()  # In every format.


def read_sheets(file: Path, choices: Choices, say: Callable[[str], None]) -> list[Sheet]:
    if (size := file.stat().st_size) <= MOST_BYTES:
        with file.open("rb") as stream:
            content = stream.read(-1 if file.is_file() else MOST_BYTES + 1)  # A pipe has no size.
    if size > MOST_BYTES or len(content) > MOST_BYTES:
        raise ValueError(too_large(f"{file} holds"))
    if content.startswith(workbooks.SIGNATURES):
        return workbooks.read_workbook(file, content, choices.sheets)
    if content.startswith((b"%PDF", b"\x89PNG", b"\x1f\x8b", b"MATLAB ")):
        raise ValueError(f"{file} is neither text nor a workbook; save its table as CSV")
    torn = _is_torn(content)
    if torn:
        content = content[: content.rfind(b"\n") + 1]
    text = delimited.decode(file, content, choices.encoding, say)
    if perprof.is_perprof(text) and not delimited.plain_header(text):
        return [perprof.read_perprof(file, text, choices.cost)]
    sheet = delimited.read_text(file, text)
    if torn:
        sheet.remarks.append("its torn last line is ignored")
    return [sheet]


def _is_torn(content: bytes) -> bool:
    """Whether this is our runs.csv, and its last line lacks the line end."""
    if not content.startswith(_OUR_HEADER) or content.endswith((b"\n", b"\r")):
        return False
    if content.startswith(HEADER.encode()):
        return True
    # In a copy that was edited, or of an earlier format, a line with all its cells is kept.
    header, last = content[: content.find(b"\n")], content[content.rfind(b"\n") + 1 :]
    try:
        cells = next(csv.reader([last.decode()], strict=True))
    except (UnicodeDecodeError, csv.Error):
        return b"\n" in content
    return len(cells) <= header.count(b",")
