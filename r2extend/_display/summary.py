"""What summary() and table() return."""

from collections.abc import Sequence

from . import escaping
from .table import Table, html_table, latex_table, markdown_table, text_lines, text_width, wrapped

_WIDTH = 78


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
        width = max(_WIDTH, *map(text_width, self._tables))
        lines = [escaping.one_line(self._title).center(width), "=" * width]
        for table in self._tables:
            lines += [*text_lines(table, width), "=" * width]
        if self._notes:
            lines += ["", "Notes:"]
        for number, note in enumerate(self._notes, start=1):
            lines += wrapped(note, f"[{number}] ", width)
        return "\n".join(line.rstrip() for line in lines)

    def as_html(self) -> str:
        """HTML with inline styles, which survive pasting into a word processor."""
        # The classes stop MathJax from reading dollar signs in names.
        parts = ['<div class="r2extend tex2jax_ignore mathjax_ignore">']
        parts.append(f'<p style="margin:0 0 6pt"><strong>{escaping.html(self._title)}</strong></p>')
        for table in self._tables:
            # Word processors join tables that no paragraph separates.
            parts += [html_table(table), '<p style="margin:0;font-size:6pt">&#160;</p>']
        style = "margin:0 0 3pt;font-size:9pt;max-width:60em"
        parts += [f'<p style="{style}">{escaping.html(note)}</p>' for note in self._notes]
        return "\n".join([*parts, "</div>"])

    def as_latex(self) -> str:
        """A ``table`` environment. It needs the ``booktabs`` package."""
        parts = [r"\begin{table}[htbp]", rf"\caption{{{escaping.latex(self._title)}}}"]
        parts += [r"\medskip", r"\centering\small\setlength{\tabcolsep}{4pt}"]
        parts += [latex_table(table) + "\n" + r"\par\medskip" for table in self._tables]
        if self._notes:
            parts.append(r"\begin{minipage}{\linewidth}\footnotesize")
            parts += [escaping.latex(note) + r"\par" for note in self._notes]
            parts.append(r"\end{minipage}")
        return "\n".join([*parts, r"\end{table}"])

    def as_markdown(self) -> str:
        """Pipe tables, as GitHub, Pandoc and Quarto read them."""
        parts = [f"**{escaping.markdown(self._title)}**", *map(markdown_table, self._tables)]
        return "\n\n".join([*parts, *map(escaping.markdown, self._notes)])
