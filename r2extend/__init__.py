"""R², ΔR² and cross-validity with intervals, for statsmodels and scikit-learn."""

__version__ = "0.1.0"

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import exceptions
from ._display.summary import Summary
from ._reported import (
    adjusted_r2,
    alf_graf_cov,
    cross_validity,
    delta_r2_conf_int,
    r2_conf_int,
    r2_distribution,
)
from ._results.compare import compare
from ._results.delta import DeltaR2Results
from ._results.difference import DifferenceResults, difference
from ._results.hierarchical import HierarchicalResults, hierarchical
from ._results.info import info_dict
from ._results.r2 import R2Results, extend
from ._stats.arrays import Interval
from ._stats.distribution import R2Distribution
from ._stats.procedures import Estimate
