"""What all results and plans share."""

from typing import NoReturn

from .summary import Summary


class Result:
    """Immutable, and shown as its summary in a notebook."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def _set(self, **fields: object) -> None:
        self.__dict__.update(fields)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; cannot set {name!r}.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; cannot delete {name!r}.")

    def _repr_html_(self) -> str:
        return self.summary().as_html()
