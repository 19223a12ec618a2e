"""Follow a file from its bytes to events, as far as that goes."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from engine import InputError
from engine.io.prices import Exceedances, PriceRecipe, exceedances, propose_prices
from engine.io.reading import AmbiguityError, Reading, Recipe, Table, build, candidates, load_table, propose

from .. import show
from ..controls import menu
from ..session import session
from ..waiting import work
from .current import correct
from .dataset import Dataset, Source

Options = tuple[tuple[str, Any], ...]


@dataclass
class Opened:
    """Each stage that was reached, and what stopped the next."""

    table: Table | None = None
    recipe: Recipe | PriceRecipe | None = None
    result: Reading | Exceedances | None = None
    refusal: InputError | None = None


def _load(content: bytes, options: Options) -> Table:
    return load_table(content, **dict(options))


def _looks_like_prices(table: Table) -> bool:
    try:
        return propose_prices(table) is not None
    except InputError:
        return False


def _propose(table: Table, choices: Options, prices: bool) -> Recipe | PriceRecipe:
    if not prices:
        return propose(table, **dict(choices))
    recipe = propose_prices(table, **dict(choices))
    recipe = recipe or propose_prices(table, **dict(choices) | {"columns": candidates(table).numbers[-1:]})
    assert recipe is not None  # it was given columns
    return recipe


def _read(table: Table, recipe: Recipe | PriceRecipe) -> Reading | Exceedances:
    return build(table, recipe) if isinstance(recipe, Recipe) else exceedances(table, recipe)


def reads_prices(source: Source, table: Table) -> bool:
    """Whether the file is taken as a series of prices, and not as events."""
    return work("Looking at the columns", _looks_like_prices, table) if source.prices is None else source.prices


def open_source(source: Source) -> Opened:
    """Read the file. On success its events become the data; otherwise the data stays as it was."""
    opened, state = Opened(), session()
    try:
        opened.table = table = work("Opening the file", _load, source.content, source.loading)
        prices = reads_prices(source, table)
        opened.recipe = work("Choosing the columns", _propose, table, source.choices, prices)
        opened.result = result = work("Reading the events", _read, table, opened.recipe)
    except InputError as refusal:
        opened.refusal = refusal
    else:
        if state.data is None or state.data.events is not result.events:
            state.data = Dataset(result.events, source.name, threshold=0.0 if prices else None)
    return opened


def explain(source: Source, refusal: InputError, understood: bool) -> None:
    """Say why the file gave no events, though its columns may be `understood`. If it is ambiguous, offer the choice."""
    if not isinstance(refusal, AmbiguityError):
        lead = (
            f"These settings give no events from {source.name}." if understood else f"{source.name} could not be read."
        )
        show.notice(str(refusal), "error", lead)
        return
    show.notice(refusal.cause, "warning", f"{source.name} can be read in more than one way.")
    settle = lambda value: correct(**{refusal.option: value})  # noqa: E731
    with st.container(width=420):
        menu("Read it as", "ambiguity", refusal.choices, object(), settle, index=None)
