"""Cut text into cells: any encoding and separator, Markdown, LaTeX, or columns of spaces."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice, pairwise
from pathlib import Path

from scalcg.tablereader import words
from scalcg.tablereader.cells import is_cost
from scalcg.tablereader.sheet import SPACES, Line, Sheet, tidy, trimmed

_MARKS = (  # UTF-32's marks begin like UTF-16's, so they come first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SEPARATORS = "\t;|&,"  # A tie goes to the first: a comma may be a decimal mark.
_SAMPLE = 200  # Lines.
_END = "\x1a"
# Invisible characters go, and Unicode's box drawing becomes the | - + of a plain table.
_PLAIN = dict.fromkeys(map(ord, "\ufeff\u200b" + _END)) | {
    code: "+" if " AND " in name else "|" if "VERTICAL" in name else "-"
    for code in range(0x2500, 0x2580)
    for name in [unicodedata.name(chr(code))]
}
_RULE = re.compile(r":?[-=+]{3,}:?|:-+:?|-+:|")
_LATEX = (
    (r"(?<!\\)%.*|\\\\(\[.*?\])?|\\(begin|end|caption|label)\b.*", ""),
    (r"\\(hline|(top|mid|bottom)rule|(cline|cmidrule)(\(\w*\))?\{.*?\})", ""),
    (r"\\multirow\{.*?\}\{.*?\}|\\(text(bf|it|tt|sc|rm)?|math(bf|rm)|bf|emph|underline)\b", ""),
    (r"\^\{?(\*|\\ast)", "*"),
    (r"\^?\{?\\dag(ger)?\b", "†"),
    (r"\\infty", "∞"),
    (r"\\times", "x"),
    (r"\\[,; ]|~", " "),
    (r"[${}]|\\[()]|\\ensuremath|\\(?=[_%#])", ""),
)


def read_text(file: Path, text: str) -> Sheet:
    start, separator = plain_header(text) or _guess_separator(text)
    sheet = Sheet(str(file), file.stem, [], separator)
    if separator == SPACES:
        rows = _spaced_rows(text)
    elif separator == "&":
        rows = ((n, _latex_cells(line)) for n, line in enumerate(lines_of(text), 1) if "&" in line)
    else:
        lines: Iterable[str] = islice(lines_of(text), start, None)
        if separator == "|":
            lines = _without_outer_bars(sheet, lines, start)
        rows = _csv_rows(sheet, lines, start)
    shared = lru_cache(maxsize=1 << 14)(tidy)  # So that a name is stored once.
    for number, row in rows:
        cells = trimmed([shared(cell) for cell in row])
        if not all(map(_RULE.fullmatch, cells)):
            sheet.lines.append(Line(number, cells, len(row)))  # Neither blank nor a ruled line.
    return sheet


def lines_of(text: str) -> Iterator[str]:
    return (match[0].rstrip("\r\n") for match in re.finditer(r"[^\r\n]*(\r\n?|\n)|.+", text))


def plain_header(text: str) -> tuple[int, str] | None:
    """The index and separator of the first line that has the columns solver and problem."""
    for index, line in enumerate(lines_of(text)):
        if "solver" in (line := line.casefold()) and "problem" in line:
            for separator in ",;\t|":
                if {"solver", "problem"} <= set(_cut(line, separator)):
                    return index, separator
    return None


def _guess_separator(text: str) -> tuple[int, str]:
    """The first line to use, and the separator that sets off a cost or a name in most lines."""
    sample = list(islice(lines_of(text), _SAMPLE))

    def is_row(cells: list[str]) -> bool:
        whole = (cell for cell in cells if not re.search(r"[;|&]|,\D|\D,|,$", cell))
        return len(cells) > 1 and any(is_cost(c) or words.key(c) in words.PROBLEM for c in whole)

    scores = {mark: sum(is_row(_cut(line, mark)) for line in sample) for mark in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    # Any title splits at its spaces, so those must do much better.
    if sum(is_row(line.split()) for line in sample if best not in line) > 2 * scores[best]:
        return 0, SPACES
    # A title may hold a stray quote.
    return next((i for i, line in enumerate(sample) if best in line or '"' not in line), 0), best


def _cut(line: str, separator: str) -> list[str]:
    if separator == "&":
        return _latex_cells(line)
    cells = next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True))
    return [tidy(cell) for cell in cells]


def _csv_rows(sheet: Sheet, lines: Iterable[str], start: int) -> Iterator[tuple[int, list[str]]]:
    # The extra line is swallowed by a quote left open, which would otherwise hide rows silently.
    ended = chain((line + "\n" for line in lines), ["\n", _END])
    reader = csv.reader(ended, delimiter=str(sheet.separator), skipinitialspace=True)
    number = start + 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                raise ValueError(f"{sheet.where(number)}: a quote is never closed")
            yield number, row
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{sheet.where(number)}: {error}") from None


def _without_outer_bars(sheet: Sheet, lines: Iterable[str], start: int) -> Iterator[str]:
    """In Markdown any line may open with a bar. In other text that bar ends an empty cell."""
    lines = [line.rstrip().replace(r"\|", "\N{DIVIDES}") for line in lines]  # As in \|g\|.
    rule = next((line for above, line in pairwise(["", *lines]) if _is_rule(line, above)), "")
    rows = [line for line in lines if "|" in line and line != rule] or [""]
    # The bars between the cells of a whole row, and the most in a row that opens with a cell.
    inner = _inner_bars(rule.replace("+", "|")) if rule else max(map(_inner_bars, rows))
    bare = max((row.count("|") for row in rows if not row.lstrip().startswith("|")), default=0)
    margin = min((len(row) - len(row.lstrip()) for row in rows[1:]), default=0)

    def overflows(row: str) -> bool:
        return row.count("|") > inner + row.endswith("|")

    is_framed = any(row.lstrip().startswith("|") and overflows(row) for row in rows[1:])
    for number, typed in enumerate(lines, start + 1):
        line, bars = typed.lstrip(), typed.count("|")
        is_padded = line.startswith("| ") and " |" in line  # As in Markdown.
        if not line.startswith("|") or overflows(line) or typed == rule:
            is_outer, is_clear = True, True
        elif typed.index("|") > margin or (bare and not is_framed and not is_padded):
            is_outer, is_clear = False, bars <= max(bare, inner)
        else:  # The header's first cell is often empty.
            is_outer = bars > min(bare, inner)
            is_clear = is_outer or typed == rows[0]
        if not is_clear:
            raise ValueError(
                f"{sheet.where(number)}: its first bar may be an outer one, or may end an empty "
                "cell; give every row both outer bars and all its cells"
            )
        yield line.removeprefix("|") if is_outer else line


def _inner_bars(line: str) -> int:
    return line.strip("| \t").count("|")


def _is_rule(line: str, above: str) -> bool:
    """Not so a row of units, such as |-|-|, which has gaps or is too short."""
    is_ruled = re.fullmatch(r"[-:+=\s]*\|[-:+= |]*", line) and not re.search(r"\|\s*\|", line)
    is_whole = "-" in line and _inner_bars(line.replace("+", "|")) >= _inner_bars(above)
    return bool(is_ruled and is_whole)


def _spaced_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Cut at every space, or only at wider gaps if names hold spaces."""

    def evenness(gap: str) -> int:
        rows = (re.split(gap, line.strip()) for line in islice(lines_of(text), _SAMPLE))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(widths.values(), default=0)

    gap = max((r"\s+", r"\s{2,}|\t"), key=evenness)
    for number, line in enumerate(lines_of(text), 1):
        yield number, re.split(gap, line.strip().removeprefix("# ").strip())


def _latex_cells(line: str) -> list[str]:
    cells = []
    for cell in re.split(r"(?<!\\)&", re.sub(*_LATEX[0], line)):
        span = re.search(r"\\multicolumn\{(\d\d?)\}\{.*?\}", cell)
        text = cell.replace(span[0], "") if span else cell
        for pattern, replacement in _LATEX[1:]:
            text = re.sub(pattern, replacement, text)
        cells += [tidy(text.replace(r"\&", "&")), *[""] * (int(span[1]) - 1 if span else 0)]
    return cells


def decode(file: Path, content: bytes, encoding: str | None, say: Callable[[str], None]) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not marked and content.count(0) > len(content) // 8:
        marked = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(marked or encoding or "utf-8").translate(_PLAIN)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; try one such as cp1250") from None
    except UnicodeDecodeError as error:
        number = len((content[: error.start] + b".").splitlines())
        problem = f"{file}, line {number}: not {marked or encoding or 'UTF-8'} text"
    if marked or encoding:
        raise ValueError(problem)
    # Nothing in a file names its code page. A wrong one misspells names, but changes no number.
    text = content.decode("cp1252", errors="replace")
    partly_utf8 = not content.decode(errors="ignore").isascii()
    if partly_utf8 or "\ufffd" in text:
        raise ValueError(f"{problem}; save it as UTF-8, or name its code page with --encoding")
    say(f"{problem}, so read as Windows-1252; if names look wrong, use --encoding")
    return text.translate(_PLAIN)
