"""Plan a study, with the 1996 American National Election Study as the pilot."""

import statsmodels.api as sm
import statsmodels.formula.api as smf

import r2extend as rx

pilot = sm.datasets.anes96.load_pandas().data
model = rx.extend(smf.ols("PID ~ age + selfLR + educ + income", pilot).fit())
status = model.drop(["educ", "income"])

# R² and ΔR² overstate the effects, so plan with the adjusted values.
rho2, delta = round(model.adjusted_r2(), 2), round(status.delta_r2_adj, 2)
plans = [
    rx.sample_size(rho2, 4, 0.2, assurance=0.9),
    rx.delta_sample_size(round(rho2 - delta, 2), delta, 4, 2, power=0.9),
    rx.delta_sample_size(round(rho2 - delta, 2), delta, 4, 2, width=0.1),
    rx.cross_validity_sample_size(rho2, 4, 0.01),
]
for plan in plans:
    print(plan.summary(), end="\n\n")
