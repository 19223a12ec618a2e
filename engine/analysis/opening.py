"""Follow a file from its bytes to events, as far as that goes."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

from ..errors import InputError
from ..io.prices import Exceedances, PriceRecipe, exceedances, propose_prices
from ..io.reading import (
    LOAD_OPTIONS,
    Doubt,
    Reading,
    Recipe,
    Table,
    build,
    candidates,
    doubts,
    load_table,
    propose,
    suggestions,
)
from ..values import brief
from .source import Options, Source


@dataclass
class Opened:
    """Each stage that was reached, and what stopped the next."""

    table: Table | None = None
    prices: bool = False
    recipe: Recipe | PriceRecipe | None = None
    result: Reading | Exceedances | None = None
    refusal: InputError | None = None
    doubts: tuple[Doubt, ...] = ()
    suggested: Options = ()  # what the app takes unasked, and the library would only mention


def _known(options: Options, names: Any, what: str) -> dict[str, Any]:
    given = {name: value for name, value in options if value is not None}
    if strangers := given.keys() - set(names):
        raise InputError(f"The option {brief(min(strangers))} does not apply to {what}.")
    return given


def _load(content: bytes, options: Options) -> Table:
    return load_table(content, **_known(options, LOAD_OPTIONS, "a file"))


def _looks_like_prices(table: Table) -> bool:
    try:
        return propose_prices(table) is not None
    except InputError:
        return False


def _propose(table: Table, choices: Options, prices: bool) -> Recipe | PriceRecipe:
    if not prices:
        return propose(table, **_known(choices, (each.name for each in fields(Recipe)), "events"))
    given = _known(choices, (each.name for each in fields(PriceRecipe)), "prices")
    recipe = propose_prices(table, **given) or propose_prices(
        table, **given | {"columns": candidates(table).numbers[-1:]}
    )
    assert recipe is not None  # it was given columns
    return recipe


def _tested(table: Table, recipe: Recipe, given: tuple[str, ...]) -> tuple[Recipe, Options, tuple[Doubt, ...]]:
    suggested: dict[str, Any] = dict(suggestions(table, recipe, given))
    if recipe.where and "whole_window" not in given:
        suggested["whole_window"] = True
    recipe = replace(recipe, **suggested)
    return recipe, tuple(suggested.items()), tuple(doubts(table, recipe, given))


def _read(table: Table, recipe: Recipe | PriceRecipe) -> Reading | Exceedances:
    return build(table, recipe) if isinstance(recipe, Recipe) else exceedances(table, recipe)


def open_source(source: Source, run: Callable[..., Any]) -> Opened:
    """`run` is a `Study`'s."""
    opened = Opened()
    try:
        opened.table = table = run("Opening the file", _load, source.content, source.loading)
        opened.prices = (
            run("Looking at the columns", _looks_like_prices, table) if source.prices is None else source.prices
        )
        opened.recipe = run("Choosing the columns", _propose, table, source.choices, opened.prices)
        if isinstance(opened.recipe, Recipe):
            given = tuple(name for name, value in (*source.loading, *source.choices) if value is not None)
            opened.recipe, opened.suggested, opened.doubts = run(
                "Testing the reading", _tested, table, opened.recipe, given
            )
        opened.result = run("Reading the events", _read, table, opened.recipe)
    except InputError as refusal:
        opened.refusal = refusal
    return opened
