"""Tables 3 to 5 of Yin (1999): the mean of each shrinkage formula."""

import pandas as pd

from r2extend.simulation import bias_study

from .common import SEED, reference, save

KEYS = ["n_predictors", "nobs", "rho2"]
PAPER_SAMPLES = 500
_RENAMED = {"second_sample": "true_cross_validity", "browne": "browne_olkin_pratt"}


def beside_paper(paper, n_samples, **options):
    """Least squares does not notice the predictors' correlation, so one grid serves all three."""
    names = {printed: ours for ours, printed in _RENAMED.items()}
    methods = [names.get(name, name) for name in paper.columns.drop([*KEYS, "browne_ezekiel"])]
    common = {"n_samples": n_samples, "targets": "rho2", **options}
    default = bias_study(paper[KEYS], methods=methods, **common)
    ezekiel = bias_study(paper[KEYS], methods="browne", plug_in="ezekiel", **common)
    ours = pd.concat(
        [default.replace({"method": _RENAMED}), ezekiel.assign(method="browne_ezekiel")]
    )
    table = paper.melt(KEYS, var_name="method", value_name="paper").merge(ours)
    # The median of three tables has .67 of one table's standard error.
    error = table.bias_mcse * (1 + 0.67**2 * n_samples / PAPER_SAMPLES) ** 0.5
    table = table.assign(ours=table["mean"], z=(table["mean"] - table.paper) / error)
    return table[[*KEYS, "method", "paper", "ours", "z"]]


if __name__ == "__main__":
    table = beside_paper(reference("yin1999_tables3-5"), 20_000, rng=SEED, n_jobs=-1)
    save("yin", table)
    table["gap"] = (table.ours - table.paper).abs()
    summary = table.groupby("method", sort=False).agg(
        mean_gap=("gap", "mean"),
        largest_gap=("gap", "max"),
        beyond_3_errors=("z", lambda z: (z.abs() > 3).sum()),
    )
    print(summary.round(3))
