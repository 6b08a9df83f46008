"""Open a file of any kind as sheets."""

from collections.abc import Callable
from pathlib import Path

from scalcg.tablereader import delimited, perprof, workbooks
from scalcg.tablereader.sheet import MOST_BYTES, Choices, Sheet, too_large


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
    text = delimited.decode(file, content, choices.encoding, say)
    if perprof.is_perprof(text) and not delimited.plain_header(text):
        return [perprof.read_perprof(file, text, choices.cost)]
    return [delimited.read_text(file, text)]
