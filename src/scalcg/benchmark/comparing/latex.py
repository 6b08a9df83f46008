"""Spell any text in ASCII that pdflatex compiles with no package."""

# ruff: noqa: RUF001

import re
import unicodedata


def _commands(characters: str, names: str, form: str) -> dict[str, str]:
    return {c: form.format(name) for c, name in zip(characters, names.split(), strict=True)}


_SPELLINGS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **_commands(
        "\\~^<>|`",
        "textbackslash textasciitilde textasciicircum textless textgreater textbar textasciigrave",
        "\\{}{{}}",
    ),
    # After the \\ that ends a row, [ and * would be read as its options.
    "[": "{[}",
    "*": "{*}",
    **_commands("ßæÆœŒøØłŁı†‡§…", "ss ae AE oe OE o O l L i dag ddag S dots", "\\{}{{}}"),
    **_commands("\u2010\u2011–—‘’“”", "- - -- --- ` ' `` ''", "{{{}}}"),
    **_commands(
        "αβγδεϵζηθϑικλμνξπρϱσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ",
        """alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu nu
        xi pi rho varrho sigma varsigma tau upsilon varphi phi chi psi omega Gamma Delta Theta
        Lambda Xi Pi Sigma Upsilon Phi Psi Omega""",
        "$\\{}$",
    ),
    **_commands("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "A B E Z H I K M N O P T X o", "{}"),
    **_commands(
        "≤≥⩽⩾≠≈≡±∓×÷·⋅∞∇∂√∑∈→←↔ℓ‖∗⊤∘•",
        """leq geq leq geq neq approx equiv pm mp times div cdot cdot infty nabla partial surd sum
        in to leftarrow leftrightarrow ell Vert ast top circ bullet""",
        "$\\{}$",
    ),
    "\u2212": "$-$",
    "\u2044": "/",
    "\u2032": "$'$",
    "°": r"$^\circ$",
}
_ACCENTS = _commands(
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
    "` ' ^ ~ = u . \" r H v d c",
    "\\{}",
)
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def latex_text(text: str) -> str:
    # Hyphens stay apart, and so make no dash.
    pieces = re.findall(r".[\u0300-\u036f]*", unicodedata.normalize("NFC", text), re.DOTALL)
    return "".join(
        "-{}" if piece == following == "-" else _spell(piece)
        for piece, following in zip(pieces, [*pieces[1:], ""], strict=False)
    )


def _spell(piece: str) -> str:
    """A character with its accents. One that the standard fonts lack shows as its code point."""
    if piece in _SPELLINGS:
        return _SPELLINGS[piece]
    if piece.isascii() and piece.isprintable():
        return piece
    base, *accents = list(unicodedata.normalize("NFD", piece))
    if accents and all(accent in _ACCENTS for accent in accents):
        spelling = _spell(base)
        for accent in accents:
            spelling = f"{_ACCENTS[accent]}{{{spelling}}}"
        return spelling
    if (plain := unicodedata.normalize("NFKC", piece)) != piece:
        script = _SCRIPTS.get(unicodedata.decomposition(piece[0]).partition(" ")[0])
        return f"{script}{{{latex_text(plain)}}}" if script else latex_text(plain)
    return "".join(f"{{[}}U+{ord(character):04X}]" for character in piece)
