"""The progress bar of long runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(
    show: bool, total: int | None, unit: str, done: int = 0
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances the bar, on standard error, by some steps."""
    if not show:
        yield lambda steps: None
        return
    from tqdm import tqdm

    with tqdm(total=total, initial=done, unit=unit) as bar:
        yield bar.update
