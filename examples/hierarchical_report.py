"""From formulas to a results section, on the 1996 American National Election Study."""

import statsmodels.api as sm

import r2extend as rx

data = sm.datasets.anes96.load_pandas().data
steps = rx.hierarchical(
    {
        "Background": "PID ~ age + educ + income",
        "Ideology": "PID ~ age + educ + income + selfLR",
        "News": "PID ~ age + educ + income + selfLR + TVnews",
    },
    data,
)
print(steps.summary(), end="\n\n")

labels = {
    "PID": "Party Identification",
    "age": "Age",
    "educ": "Education",
    "income": "Income",
    "selfLR": "Left–right self-placement",
    "TVnews": "Days of TV news",
}
table = steps.table(labels=labels)  # also .as_html(), .as_latex() and .as_markdown()
print(table, end="\n\n")
print(steps.apa())
