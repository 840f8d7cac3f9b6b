"""The examples run, and the manual's snippets print what it says they print."""

import re
import runpy

import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import r2extend as rx

from .helpers import ROOT

SNIPPET = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)
PAGES = [
    p
    for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if "```python" in p.read_text("utf-8")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets(page, capsys):
    names = {} if page.name == "README.md" else {"rx": rx, "sm": sm, "smf": smf}
    for code, shown in SNIPPET.findall(page.read_text("utf-8")):
        exec(code, names)
        assert capsys.readouterr().out.split() == shown.split()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("extend_statsmodels", "Change in R²"),
        ("hierarchical_report", "Ideology: ΔR² = .38"),
        ("plan_study", "Sample Size Plan"),
        ("select_features", "The nested estimate: 0.4"),
    ],
)
def test_examples(name, expected, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert expected in capsys.readouterr().out


def test_the_reference_lists_every_public_name():
    listed = set(
        re.findall(r":: (?:r2extend\.)?(\w+)", (ROOT / "docs" / "api.rst").read_text("utf-8"))
    )
    assert set(rx.__all__) <= listed
