"""A file with the corrections to how it is read."""

from dataclasses import dataclass, replace
from typing import Any

Options = tuple[tuple[str, Any], ...]
_NEW_COLUMNS = {"delimiter", "header", "sheet", "member", "lists"}


@dataclass(frozen=True, eq=False)
class Source:
    """An uploaded file or pasted text."""

    name: str
    content: bytes
    loading: Options = ()  # of `load_table`
    choices: Options = ()  # fields of the recipe
    prices: bool | None = None  # None: as the table suggests

    def corrected(self, **changes: Any) -> "Source":
        """With some options changed. None goes back to the reader's guess."""
        from ..io.reading import LOAD_OPTIONS  # on first use, as it brings in pandas

        loading = {name: value for name, value in changes.items() if name in LOAD_OPTIONS}
        choices = {name: value for name, value in changes.items() if name not in loading}
        kept = replace(self, choices=(), prices=None) if loading.keys() & _NEW_COLUMNS else self
        return replace(
            kept,
            loading=tuple((dict(kept.loading) | loading).items()),
            choices=tuple((dict(kept.choices) | choices).items()),
        )
