"""Keeps any text literal in each format."""

import html as _html
import re
import unicodedata

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.capitalize() if letter.isupper() else name.lower()


_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        # Braces stop a cell's first character from joining the line break before it.
        **{character: "{" + character + "}" for character in "[]*"},
        **{letter: f"$\\{_greek_command(letter)}$" for letter in _GREEK},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        "'": r"\textquotesingle{}",
        "²": r"\textsuperscript{2}",
        "−": "$-$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "–": "--",
    }
)
_MARKDOWN = str.maketrans(
    {
        **{character: "\\" + character for character in "\\`*_|$~#^"},
        "&": "&amp;",
        "<": "&lt;",
        ">": "&gt;",
    }
)


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", text)


def html(text: str) -> str:
    return _html.escape(one_line(text))


def latex(text: str) -> str:
    pieces = re.split(r"(?<=-)(?=-)", one_line(text))  # two hyphens would make a dash
    escaped = "{}".join(piece.translate(_LATEX) for piece in pieces)
    escaped = re.sub(r"(?<=\w)\\textquotesingle\{\}(?=s\b)", "'", escaped)  # an apostrophe
    return re.sub(r"(^|\{\[\}|, )-(?=[\d.])", r"\1$-$", escaped)


def markdown(text: str) -> str:
    escaped = one_line(text).translate(_MARKDOWN)
    if re.search(
        r"\][(\[:]|\[[@\\]", escaped
    ):  # a link, citation or footnote; intervals stay legible
        escaped = escaped.replace("[", "\\[").replace("]", "\\]")
    return escaped
