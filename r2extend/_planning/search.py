"""The least sample size from which a criterion holds."""

from collections.abc import Callable
from functools import cache
from math import exp, log

MAX_NOBS = 10_000_000
_SHRINK = 0.7


def too_large(most: int) -> ValueError:
    return ValueError(
        f"This needs more than {most:,} cases, the most that is planned. Ask for less."
    )


def least_size(margin: Callable[[int], float], fewest: int, start: int) -> int:
    """The n after the last at which `margin` is negative. It must only rise beyond `start`.

    Below `start` the margin may dip and recover, so the search comes from above.
    """
    margin = cache(margin)
    if fewest > MAX_NOBS:
        raise too_large(MAX_NOBS)
    passed, failed = min(max(start, fewest), MAX_NOBS), None
    while margin(passed) < 0:
        if passed == MAX_NOBS:
            raise too_large(MAX_NOBS)
        passed, failed = min(2 * passed, MAX_NOBS), passed

    above = passed
    while failed is None:
        if passed == fewest:
            lowest = _bottom(margin, fewest, above)
            if margin(lowest) >= 0:
                return fewest
            failed, passed = lowest, above
            break
        below = fewest + int((passed - fewest) * _SHRINK)
        if margin(below) < 0:
            failed = below
        elif margin(passed) < min(margin(below), margin(above)) - 1e-9 and (
            margin(lowest := _bottom(margin, below, above)) < 0
        ):
            failed, passed = lowest, above
        else:
            above, passed = passed, below
    while passed - failed > 1:
        middle = (passed + failed) // 2
        passed, failed = (passed, middle) if margin(middle) < 0 else (middle, failed)
    return passed


def _bottom(margin: Callable[[int], float], low: int, high: int) -> int:
    """The lowest point of a dip."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if margin(middle + 1) < margin(middle) else (low, middle)
    return low


def least_simulated_size(
    width: Callable[[int], float], target: float, fewest: int, guess: int, most: int
) -> int:
    """For a costly width that falls about as a power of n. Exact to one case or 0.2%."""
    failed, passed = fewest - 1, most + 1
    n, slope, last = min(max(guess, fewest), most), -0.55, None
    while passed - failed > max(1, passed // 500):
        gap = log(max(width(n), 1e-12) / target)
        failed, passed = (n, passed) if gap > 0 else (failed, n)
        if last is not None and abs(log(n / last[0])) > 0.02:
            slope = min(max((gap - last[1]) / log(n / last[0]), -2), -0.25)
        last, step = (n, gap), max(1, n // 500)
        proposal = round(n * exp(max(-1.0, min(-gap / slope, 1.0))))
        proposal = max(proposal, n + step) if gap > 0 else min(proposal, n - step)
        if not failed < proposal < passed:
            bracketed = failed >= fewest and passed <= most
            proposal = (failed + passed) // 2 if bracketed else min(max(proposal, fewest), most)
        n = proposal
    if passed > most:
        raise too_large(most)
    return passed
