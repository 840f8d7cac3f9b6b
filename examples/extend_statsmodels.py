"""Extend an analysis that already exists: doctor visits in the RAND Health Insurance Experiment."""

import numpy as np
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.iolib.summary2 import summary_col

import r2extend as rx

data = sm.datasets.randhie.load_pandas().data
data["log_visits"] = np.log1p(data["mdvis"])
plan = smf.ols("log_visits ~ lncoins + idp", data).fit()
health = smf.ols("log_visits ~ lncoins + idp + disea + physlm", data).fit()

model = rx.extend(health)
print(model.summary(), end="\n\n")
print(rx.compare(health, plan).summary(), end="\n\n")
print(model.semipartial()[["delta_r2", "delta_low", "delta_high"]].round(4), end="\n\n")
print(summary_col([plan, model], info_dict=rx.info_dict()))
