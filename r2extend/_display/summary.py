"""Tables of text cells, and their four renderings."""

import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from . import escaping

_WIDTH = 78
_RULE = "1pt solid"


class Heading(NamedTuple):
    """A row that names the rows below it."""

    text: str


Row = Sequence[str] | Heading


@dataclass(frozen=True)
class Table:
    header: Sequence[str] | None
    rows: Sequence[Row]
    align: str
    """l or r for each column."""

    def cells(self) -> list[Sequence[str]]:
        rows = [self.header, *self.rows] if self.header else self.rows
        return [row for row in rows if not isinstance(row, Heading)]


def facts(pairs: Sequence[tuple[str, object]]) -> Table:
    return Table(None, [(f"{name}:", str(value)) for name, value in pairs], "ll")


class Summary:
    """A titled set of tables with notes. It prints as text, and shows as HTML in a notebook.

    Every name and label is escaped, so it stays text in each format.
    """

    def __init__(self, title: str, tables: Sequence[Table], notes: Sequence[str] = ()) -> None:
        self._title, self._tables, self._notes = title, tuple(tables), tuple(dict.fromkeys(notes))

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes below the tables."""
        return self._notes

    def __str__(self) -> str:
        return self.as_text()

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def as_text(self) -> str:
        """Plain text, for a fixed-width font."""
        width = max(
            _WIDTH, *(sum(_widths(t)) + 2 * (len(t.align) - 1) for t in self._tables if t.header)
        )
        lines = [escaping.one_line(self._title).center(width), "=" * width]
        for table in self._tables:
            lines += [*_text_lines(table, width), "=" * width]
        if self._notes:
            lines += ["", "Notes:"]
        for number, note in enumerate(self._notes, start=1):
            lines += _wrapped(note, f"[{number}] ", width)
        return "\n".join(line.rstrip() for line in lines)

    def as_html(self) -> str:
        """HTML with inline styles, which survive pasting into a word processor."""
        # The classes stop MathJax from reading dollar signs in names.
        parts = ['<div class="r2extend tex2jax_ignore mathjax_ignore">']
        parts.append(f'<p style="margin:0 0 6pt"><strong>{escaping.html(self._title)}</strong></p>')
        for table in self._tables:
            # Word processors join tables that no paragraph separates.
            parts += [_html_table(table), '<p style="margin:0;font-size:6pt">&#160;</p>']
        style = "margin:0 0 3pt;font-size:9pt;max-width:60em"
        parts += [f'<p style="{style}">{escaping.html(note)}</p>' for note in self._notes]
        return "\n".join([*parts, "</div>"])

    def as_latex(self) -> str:
        """A ``table`` environment. It needs the ``booktabs`` package."""
        parts = [r"\begin{table}[htbp]", rf"\caption{{{escaping.latex(self._title)}}}"]
        parts += [r"\medskip", r"\centering\small\setlength{\tabcolsep}{4pt}"]
        parts += [_latex_table(table) + "\n" + r"\par\medskip" for table in self._tables]
        if self._notes:
            parts.append(r"\begin{minipage}{\linewidth}\footnotesize")
            parts += [escaping.latex(note) + r"\par" for note in self._notes]
            parts.append(r"\end{minipage}")
        return "\n".join([*parts, r"\end{table}"])

    def as_markdown(self) -> str:
        """Pipe tables, as GitHub, Pandoc and Quarto read them."""
        parts = [f"**{escaping.markdown(self._title)}**", *map(_markdown_table, self._tables)]
        return "\n\n".join([*parts, *map(escaping.markdown, self._notes)])


def _length(text: str) -> int:
    """Terminal columns: two for a wide character, none for an accent."""
    return sum(
        (unicodedata.east_asian_width(c) in "WF") + (not unicodedata.combining(c))
        for c in escaping.one_line(text)
    )


def _widths(table: Table) -> list[int]:
    return [max(map(_length, column)) for column in zip(*table.cells(), strict=True)]


def _wrapped(text: str, lead: str, width: int) -> list[str]:
    return textwrap.wrap(
        escaping.one_line(text),
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
        break_long_words=False,
    ) or [lead]


def _text_lines(table: Table, width: int) -> list[str]:
    widths = _widths(table)
    if not table.header:
        pairs = table.cells()
        return [
            s for name, value in pairs for s in _wrapped(value, name.ljust(widths[0] + 2), width)
        ]
    gap, spare = divmod(width - sum(widths), len(widths) - 1)
    widths[0] += spare

    def line(row: Row) -> str:
        if isinstance(row, Heading):
            return escaping.one_line(row.text)
        padded = []
        for cell, side, room in zip(row, table.align, widths, strict=True):
            text, padding = escaping.one_line(cell), " " * (room - _length(cell))
            padded.append(text + padding if side == "l" else padding + text)
        return (" " * gap).join(padded)

    return [line(table.header), "-" * width, *map(line, table.rows)]


def _html_table(table: Table) -> str:
    def line(row: Row, tag: str, top: bool, bottom: bool) -> str:
        style = "padding:2pt 6pt;vertical-align:top;border:none"
        style += f";border-top:{_RULE}" * top + f";border-bottom:{_RULE}" * bottom
        if isinstance(row, Heading):
            opening = (
                f'<td colspan="{len(table.align)}" align="left" style="{style};text-align:left">'
            )
            return f"<tr>{opening}<em>{escaping.html(row.text)}</em></td></tr>"
        cells = []
        for cell, side in zip(row, table.align, strict=True):
            name = "left" if side == "l" else "right"
            text = escaping.html(cell.lstrip(" "))
            own = ";white-space:nowrap" * (side == "r") + ";padding-left:16pt" * cell.startswith(
                "  "
            )
            cells.append(
                f'<{tag} align="{name}" style="{style};text-align:{name}{own}">{text}</{tag}>'
            )
        return f"<tr>{''.join(cells)}</tr>"

    last = len(table.rows) - 1
    body = [line(r, "td", not (i or table.header), i == last) for i, r in enumerate(table.rows)]
    head = ["<thead>", line(table.header, "th", True, True), "</thead>"] if table.header else []
    opening = '<table cellspacing="0" style="border-collapse:collapse">'
    return "\n".join([opening, *head, "<tbody>", *body, "</tbody>", "</table>"])


def _latex_table(table: Table) -> str:
    def line(row: Row) -> str:
        if isinstance(row, Heading):
            text = escaping.latex(row.text)
            return rf"\multicolumn{{{len(table.align)}}}{{l}}{{\emph{{{text}}}}} \\"
        cells = (r"\quad " * c.startswith("  ") + escaping.latex(c.lstrip(" ")) for c in row)
        return " & ".join(cells) + r" \\"

    head = [line(table.header), r"\midrule"] if table.header else []
    long_facts = not table.header and _widths(table)[1] > 50
    columns = r"lp{0.65\linewidth}" if long_facts else table.align
    opening, closing = (
        [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"],
        [r"\bottomrule", r"\end{tabular}"],
    )
    return "\n".join([*opening, *head, *map(line, table.rows), *closing])


def _markdown_table(table: Table) -> str:
    def line(row: Row) -> str:
        if isinstance(row, Heading):
            cells = [f"**{escaping.markdown(row.text.strip())}**"] + [""] * (len(table.align) - 1)
        else:
            cells = [escaping.markdown(cell.strip()) for cell in row]
        return "| " + " | ".join(cells) + " |"

    rule = "| " + " | ".join(":--" if side == "l" else "--:" for side in table.align) + " |"
    return "\n".join([line(table.header or [""] * len(table.align)), rule, *map(line, table.rows)])
