"""Every estimator against the true cross-validity and predictive R², on Yin's populations."""

from r2extend.simulation import bias_study

from .common import long_run, save
from .grids import YIN

METHODS = [
    "r2", "ezekiel", "olkin_pratt",
    "browne", "browne_full", "burket", "claudy1", "rozeboom2",
    "lord1", "lord2", "darlington", "claudy2", "rozeboom1",
    "jackknife", "split", "mosier", "claudy_shrinkage", "multicross", "bootstrap",
    "press", "kfold", "optimism", "632plus",
]  # fmt: skip

if __name__ == "__main__":
    cells = bias_study(
        YIN,
        methods=METHODS,
        targets=["cross_validity", "predictive_r2"],
        n_samples=500,
        **long_run("ranking"),
    )
    cells["absolute_bias"] = cells.bias.abs()
    cells["within_01"] = cells.absolute_bias <= 0.01
    columns = ["bias", "absolute_bias", "within_01", "rmse", "rank", "n_failed"]
    table = cells.groupby(["target", "method", "estimand"])[columns].mean().reset_index()
    table = table.sort_values(["target", "rmse"])
    save("ranking", table)
    print(table.round(3).to_string(index=False))
