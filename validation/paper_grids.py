"""The default interval on Algina's and Cooper's populations, beside two others."""

import pandas as pd

from r2extend.simulation import coverage_study

from .common import band_counts, long_run, rerun_doubtful, save
from .grids import ALGINA, COOPER


def measure(name, grid, others_samples):
    robust = coverage_study(grid, n_samples=5000, **long_run(f"robust-{name}"))
    others = coverage_study(
        grid, methods=["normal", "alf_graf"], n_samples=others_samples, **long_run(f"others-{name}")
    )
    return pd.concat([rerun_doubtful(robust, f"robust-{name}"), others.assign(rerun=False)])


if __name__ == "__main__":
    studies = {"Algina": measure("algina", ALGINA, 2500), "Cooper": measure("cooper", COOPER, 1500)}
    rows = [
        {"grid": name, "method": method, "n_samples": cells.n_samples.min(), **band_counts(cells)}
        for name, study in studies.items()
        for method, cells in study.groupby("method", sort=False)
    ]
    save("paper_grids", pd.DataFrame(rows))
    print(pd.DataFrame(rows).to_string(index=False))
