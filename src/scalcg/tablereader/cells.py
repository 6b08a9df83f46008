"""What one cell can hold: a number, a mark of failure, several costs, a size."""

import re
from collections.abc import Callable, Iterable

from scalcg.tablereader import words
from scalcg.tablereader.sheet import UNSAVED, Exact

_ABSENT = re.compile(r"[-\u2010-\u2015\u2212_/ ]+|#?n/?a|nan|\+?inf(inity)?|∞", re.IGNORECASE)
_FAILED = re.compile(r"[*\u2217†‡]+|[x\u00d7]|t\.?o\.?|[>≥].*\d.*|\d+\+", re.IGNORECASE)
_ERROR = re.compile(r"#[¡¿]?[\w/]+[!?]|#n/[ad]|#nv|err:\d+", re.IGNORECASE)  # A spreadsheet's.
_FOOTNOTE = re.compile(
    r"(.*\d) ?([*\u2217†‡§#]+|\^[a-z]|(?<!10)\^\d|\([a-z*]\)|\[\w\]|[a-cᵃ-ᶜ¹²³])"
)
_BOLD = re.compile(r"\*\*(.*\d)\*\*")
_IN_ASCII = str.maketrans("\u2212\uff0e", "-.")  # A minus sign, and a full-width point.
_NUMBER = {
    mark: re.compile(
        rf"([-+]?)(\d*|[1-9]\d{{0,2}}(?:[ '\u2019{other}]\d{{3}})+)(?:[{mark}](\d*))?"
        r"(?:(?:[eEdD]| ?[x\u00d7] ?10\^)([-+]?\d+))?"
    )
    for mark, other in (".,", ",.")
}


def is_absent(text: str) -> bool:
    """A dash or the like. In place of a cost it is a failure; elsewhere it may be just a gap."""
    return bool(_ABSENT.fullmatch(text))


def is_failure(text: str) -> bool:
    if not text or (text[-1].isdigit() and text[0].isdigit()):
        return False
    if is_absent(text) or _FAILED.fullmatch(text) or _ERROR.fullmatch(text):
        return True
    if "/" in text:
        return all(map(is_failure, parts(text)))
    return words.verdict(text) is False


def is_unknown(text: str) -> bool:
    """A formula's error, or a formula that was never calculated. Neither is an empty cell."""
    return text == UNSAVED or bool(_ERROR.fullmatch(text))


def complaint(unknown: str) -> str:
    if unknown == UNSAVED:
        return (
            "is a formula with no saved value, or one of formulas that are all saved as 0 or "
            "empty; force a recalculation (Ctrl+Shift+F9 in LibreOffice, Ctrl+Alt+F9 in Excel) "
            "and save; if that changes none of them, paste them as values"
        )
    return f"holds the error {unknown}; mend that cell"


def is_numeric(text: str) -> bool:
    """Whether it begins as a number does, whatever follows."""
    return text[:1].isdecimal() or bool(re.match(r"(\*\*|[-+<>≤≥] ?)?[.,]?\d", text))


def is_cost(text: str) -> bool:
    return is_numeric(text) or is_failure(text) or text == UNSAVED


def footnote(text: str) -> tuple[str, str]:
    """The number and the mark in `123*`. Of a mean and its spread, the number is the mean."""
    if "±" in text[1:]:
        mean, _, spread = text.rpartition("±")
        number, mark = footnote(mean.strip())
        return number, mark or footnote(spread)[1]
    if text[-1:] in "0123456789" and "^" not in text:
        return text, ""
    if bold := _BOLD.fullmatch(text):
        return bold[1], ""
    match = _FOOTNOTE.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def parts(text: str) -> list[str]:
    """The several things in `12/30/0.1`, `12 (30)` or `NI/NF/CPU(s)`."""
    if "/" in text:
        bold = _BOLD.fullmatch(text)
        return [part.strip() for part in (bold[1] if bold else text).split("/")]
    match = re.fullmatch(r"([^()]+?) ?\(([^()]+)\) ?([*\u2217†‡§#]*)", text)
    return [match[1], match[2] + match[3]] if match else [text]


def number(text: str, mark: str) -> float | None:
    """`text` as a number with this decimal mark, its thousands perhaps set off, or None."""
    if isinstance(text, Exact) or text.replace(".", "", mark == ".").isdecimal():
        return float(text)
    if time := re.fullmatch(rf"(\d+):(\d\d):(\d\d(?:[{mark}]\d+)?)", text):
        return 3600 * int(time[1]) + 60 * int(time[2]) + float(time[3].replace(",", "."))
    match = _NUMBER[mark].fullmatch(text.translate(_IN_ASCII))
    if not match or not (match[2] or match[3]):
        return None
    whole = re.sub(r"\D", "", match[2])
    return float(f"{match[1]}{whole}.{match[3] or 0}e{match[4] or 0}")


def decimal_mark(
    texts: Iterable[str], marks: str, point_is_usual: bool, about: Callable[[str], str]
) -> str:
    """The one of `marks` that suits all these numbers. `about` begins a message on one of them."""
    doubt = None
    for text in texts:
        if text.isdecimal():
            continue
        values = {mark: value for mark in marks if (value := number(text, mark)) is not None}
        if not values:
            if any(number(text, mark) is not None for mark in ".,"):
                advice = f" with the file's decimal mark {marks!r}"
            elif re.match(r"\d{4}-\d\d-\d\d", text):
                advice = " but a date; a spreadsheet makes one of 1/2/3 unless the cell is text"
            else:
                advice = "; if it marks a failure, give it to --failure"
            raise ValueError(f"{about(text)} {text!r} is not a number{advice}")
        marks = "".join(values)
        if not doubt and len(set(values.values())) == 2 and ("," in text or not point_is_usual):
            doubt = f"{about(text)} {text!r} could be {values['.']:g} or {values[',']:g}"
    if doubt and len(marks) == 2:
        raise ValueError(f"{doubt}; say which with --decimal . or --decimal ,")
    return marks[0]


def sized(name: str, size: str) -> str:
    """A problem's name with its size, however that was written, and in whichever cell."""
    if not size:
        if not name.endswith((")", "]")) and "=" not in name:
            return name
        match = re.fullmatch(r"(.+?)(?: ?[(\[](?:n ?= ?)?(\d+)[)\]]|,? n ?= ?(\d+))", name)
        if not match:
            return name
        name, size = match[1], match[2] or match[3]
    if re.fullmatch(r"\d{1,3}(\D\d{3})+([.,]00?)?|\d+[.,]0+", size):
        size = re.sub(r"[.,]00?$|\D", "", size)
    elif re.fullmatch(r"\d([.,]\d+)?[eE]\+?\d\d?", size):
        size = f"{float(size.replace(',', '.')):.0f}"
    elif power := re.fullmatch(r"10\^(\d)", size):
        size = str(10 ** int(power[1]))
    return f"{name} (n = {size})"
