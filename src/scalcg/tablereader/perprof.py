"""perprof-py's tables: one solver, a YAML head, then name, exit flag and time between spaces."""

import math
import re
from itertools import islice
from pathlib import Path
from typing import Any

from scalcg.inputs.extras import require
from scalcg.tablereader import words
from scalcg.tablereader.cells import is_cost, number
from scalcg.tablereader.delimited import lines_of
from scalcg.tablereader.sheet import SPACES, Line, Sheet, listed, tidy

_HEAD = re.compile(
    r"\s*(?:---[ \t]*[\r\n](.*?)(?<=[\r\n])---[ \t]*$|#Name +([^\r\n]+))", re.S | re.M
)
_COLUMNS = {"col_name": 1, "col_exit": 2, "col_time": 3}
_TYPED = ("mintime", "maxtime", "free_format")
_KNOWN = {*_COLUMNS, *_TYPED, "algname", "success", "subset", "col_fval", "col_primal", "col_dual"}


def is_perprof(text: str) -> bool:
    """It has the head, or begins at once with a name, a flag and a number."""
    if _head(text):
        return True
    first = next((line.split() for line in lines_of(text) if line.strip()), [])
    if len(first) < 3 or re.search("[,;|&]", "".join(first)) or words.is_outcome(first[0]):
        return False
    is_flag = first[1] in ("c", "d") or words.verdict(first[1]) is not None
    return is_flag and is_cost(first[2]) and words.key(first[0]) not in words.PROBLEM


def read_perprof(file: Path, text: str, cost: str | None) -> Sheet:
    head = _head(text)
    settings = _settings(file, head) if head else {}
    try:
        columns = [int(settings.get(name, default)) - 1 for name, default in _COLUMNS.items()]
        least, most = float(settings.get("mintime", 0)), float(settings.get("maxtime", math.inf))
        if min(columns) < 0:
            raise ValueError("columns count from 1")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{file}: its YAML head has a bad column or time ({error})") from None
    skipped = len(list(lines_of(head[0]))) if head else 0
    solver = tidy(str(settings.get("algname") or file.stem))
    sheet = Sheet(str(file), solver, [], SPACES, is_perprof=True)
    sheet.remarks.append(f"perprof-py's format, with the cost in column {columns[2] + 1}")
    if unused := listed(name for name in settings if name not in _KNOWN):
        sheet.remarks.append(f"settings not used: {unused}")
    sheet.lines.append(Line(max(skipped, 1), ("problem", "status", cost or "time")))
    for index, line in enumerate(islice(lines_of(text), skipped, None), skipped + 1):
        if not (cells := line.split()) or cells[0].startswith("#"):
            continue
        if len(cells) <= max(columns):
            raise ValueError(f"{sheet.where(index)}: expected {max(columns) + 1} columns")
        name, flag, time = (cells[column] for column in columns)
        if (value := number(time, ".")) is not None and value >= 0:
            # perprof-py fails a time that equals maxtime, though its help says "greater".
            time = f"≥{most:g}" if max(value, least) >= most else repr(max(value, least))
        sheet.lines.append(Line(index, (name, flag, time)))
    flags = {line.at(1) for line in sheet.lines[1:]}
    if success := settings.get("success"):
        successes = success if isinstance(success, list) else str(success).split(",")
        sheet.success = [str(word).strip() for word in successes]
    elif flags <= {"c", "d"} or (settings.get("free_format") and "c" in flags):
        sheet.success = ["c"]  # Converged. A free format has any other word for d, diverged.
    return sheet


def _head(text: str) -> re.Match[str] | None:
    return _HEAD.match(re.sub(r"\r\n?", "\n", text[:100_000]))


def _settings(file: Path, head: re.Match[str]) -> dict[str, Any]:
    if head[2]:
        return {"algname": head[2]}
    yaml = require("yaml", "tables")
    try:
        settings = yaml.load(head[1], yaml.BaseLoader) or {}  # Which leaves `yes` and `0` as text.
        for name in _TYPED:
            if isinstance(settings, dict) and name in settings:
                settings[name] = yaml.safe_load(str(settings[name]))  # Such as .inf or True.
    except yaml.YAMLError as error:
        raise ValueError(f"{file}: its YAML head cannot be read: {tidy(str(error))}") from None
    if not isinstance(settings, dict):
        raise ValueError(f"{file}: its YAML head should hold lines such as 'algname: Mine'")
    if settings.get("subset"):
        raise ValueError(f"{file}: 'subset' is not supported; leave problems out with --ignore")
    return settings
