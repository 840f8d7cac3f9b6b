"""The only code that looks inside statsmodels results and scikit-learn estimators."""
