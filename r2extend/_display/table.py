"""A table of text cells, and its four renderings."""

import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from . import escaping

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


def _length(text: str) -> int:
    """Terminal columns: two for a wide character, none for an accent."""
    return sum(
        (unicodedata.east_asian_width(c) in "WF") + (not unicodedata.combining(c))
        for c in escaping.one_line(text)
    )


def _widths(table: Table) -> list[int]:
    return [max(map(_length, column)) for column in zip(*table.cells(), strict=True)]


def wrapped(text: str, lead: str, width: int) -> list[str]:
    return textwrap.wrap(
        escaping.one_line(text),
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
        break_long_words=False,
    ) or [lead]


def text_lines(table: Table, width: int) -> list[str]:
    widths = _widths(table)
    if not table.header:
        pairs = table.cells()
        return [
            s for name, value in pairs for s in wrapped(value, name.ljust(widths[0] + 2), width)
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


def html_table(table: Table) -> str:
    def line(row: Row, tag: str, top: bool, bottom: bool) -> str:
        style = "padding:2pt 6pt;vertical-align:top;font-size:10pt;border:none"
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
            indent = ";padding-left:16pt" * cell.startswith("  ")
            whole = ' nowrap="nowrap"' * (side == "r")
            attributes = f'align="{name}"{whole} style="{style};text-align:{name}{indent}"'
            cells.append(f"<{tag} {attributes}>{text}</{tag}>")
        return f"<tr>{''.join(cells)}</tr>"

    last = len(table.rows) - 1
    body = [line(r, "td", not (i or table.header), i == last) for i, r in enumerate(table.rows)]
    head = ["<thead>", line(table.header, "th", True, True), "</thead>"] if table.header else []
    opening = '<table cellspacing="0" cellpadding="4" style="border-collapse:collapse">'
    return "\n".join([opening, *head, "<tbody>", *body, "</tbody>", "</table>"])


def latex_table(table: Table) -> str:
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
    tabular = "\n".join([*opening, *head, *map(line, table.rows), *closing])
    if len(table.align) < 7:
        return tabular
    # Should it still be too wide, it spills evenly into both margins.
    return f"\\makebox[\\linewidth]{{\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}%\n{tabular}}}"


def markdown_table(table: Table) -> str:
    def line(row: Row) -> str:
        if isinstance(row, Heading):
            cells = [f"**{escaping.markdown(row.text.strip())}**"] + [""] * (len(table.align) - 1)
        else:
            cells = [escaping.markdown(cell.strip()) for cell in row]
        return "| " + " | ".join(cells) + " |"

    rule = "| " + " | ".join(":--" if side == "l" else "--:" for side in table.align) + " |"
    return "\n".join([line(table.header or [""] * len(table.align)), rule, *map(line, table.rows)])


def text_width(table: Table) -> int:
    """The least width in text. A table without a header wraps."""
    return sum(_widths(table)) + 2 * (len(table.align) - 1) if table.header else 0
