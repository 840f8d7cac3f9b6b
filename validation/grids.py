"""The populations of the three papers."""

DISTRIBUTIONS = ["normal", "t10", "chi2_10", "chi2_4", "exponential"]
ALGINA_EFFECTS = {
    "rho2_reduced": [i / 10 for i in range(6)],
    "delta_rho2": [*(i / 100 for i in range(11)), 0.15, 0.2],
}
ALGINA = [
    {"nobs": [50, 100, 150, 200], "n_predictors": p, "n_added": range(2, p), **ALGINA_EFFECTS}
    for p in (3, 5, 7, 8, 9)
]
COOPER = {
    "nobs": [100, 200, 500],
    "n_predictors": [2, 6, 10],
    "predictors": DISTRIBUTIONS,
    "errors": DISTRIBUTIONS,
    "rho2_reduced": [i / 10 for i in range(7)],
    "delta_rho2": [i / 20 for i in range(7)],
}
YIN = {
    "n_predictors": [2, 4, 8],
    "nobs": [20, 40, 60, 100, 200],
    "rho2": [0.2, 0.5, 0.8],
    "correlation": [0.1, 0.3, 0.5],
}
