"""Tables 3-4 and 4-1 of Cooper (2007): coverage of the unmodified Alf-Graf interval."""

import numpy as np

from r2extend.simulation import coverage_study

from .common import long_run, reference, save
from .grids import DISTRIBUTIONS

PAPER_SAMPLES = 10_000


def _beside_paper(paper, ours, n_samples, cells_averaged):
    table = paper.rename(columns={"coverage": "paper"}).merge(ours.rename("ours").reset_index())
    variance = table.ours * (1 - table.ours) * (1 / n_samples + 1 / PAPER_SAMPLES) / cells_averaged
    return table.assign(z=(table.ours - table.paper) / np.sqrt(variance))


def table_3_4(paper, n_samples, **options):
    paper = paper.rename(columns={"n_full": "n_predictors"})
    grid = paper.drop(columns="coverage")
    cells = coverage_study(grid, methods="alf_graf", modified=False, n_samples=n_samples, **options)
    return _beside_paper(paper, cells.set_index(list(grid)).coverage, n_samples, 1)


def table_4_1(paper, n_samples, **options):
    """Each entry is the mean over five predictor counts and five error distributions."""
    entries = paper.drop(columns="coverage")
    averaged = {"n_predictors": [2, 4, 6, 8, 10], "errors": DISTRIBUTIONS}
    grid = [entry | averaged for entry in entries.to_dict("records")]
    cells = coverage_study(grid, methods="alf_graf", modified=False, n_samples=n_samples, **options)
    return _beside_paper(paper, cells.groupby(list(entries)).coverage.mean(), n_samples, 25)


if __name__ == "__main__":
    for name, function, n_samples in [("3-4", table_3_4, 10_000), ("4-1", table_4_1, 2000)]:
        table = function(
            reference(f"cooper2007_table{name}"), n_samples, **long_run(f"cooper{name}")
        )
        save(f"cooper{name}", table)
        gap = table.ours - table.paper
        print(
            f"Table {name}: {len(table)} entries, mean gap {gap.mean():+.4f}, "
            f"largest {gap.abs().max():.3f}, SD of z {table.z.std():.2f}, "
            f"{(table.z.abs() > 3).sum()} beyond 3 standard errors"
        )
