"""Follow a file from its bytes to events, as far as that goes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from engine import InputError
from engine.io.prices import Exceedances, PriceRecipe, exceedances, propose_prices
from engine.io.reading import (
    AmbiguityError,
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

from .. import show
from ..charts.clock import Clock
from ..controls import question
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
    doubts: tuple[Doubt, ...] = ()
    suggested: Options = ()  # what the app takes unasked, and the library would only mention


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


def _tested(table: Table, recipe: Recipe, given: tuple[str, ...]) -> tuple[Recipe, Options, tuple[Doubt, ...]]:
    suggested = suggestions(table, recipe, given)
    recipe = replace(recipe, **suggested)
    return recipe, tuple(suggested.items()), tuple(doubts(table, recipe, given))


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
        if isinstance(opened.recipe, Recipe):
            given = tuple(name for name, value in (*source.loading, *source.choices) if value is not None)
            opened.recipe, opened.suggested, opened.doubts = work(
                "Testing the reading", _tested, table, opened.recipe, given
            )
        opened.result = result = work("Reading the events", _read, table, opened.recipe)
    except InputError as refusal:
        opened.refusal = refusal
    else:
        if state.data is None or state.data.events is not result.events:
            state.data = Dataset(result.events, source.name, threshold=0.0 if prices else None)
    return opened


def explain(source: Source, opened: Opened) -> None:
    """Say why the file gave no events. If it is ambiguous, ask."""
    refusal = opened.refusal
    if isinstance(refusal, AmbiguityError):
        choices = {label[:1].upper() + label[1:]: {refusal.option: value} for value, label in refusal.choices.items()}
        ask(Doubt(refusal.cause, choices), f"{source.name} can be read in more than one way.")
    elif opened.recipe is not None:
        show.notice(str(refusal), "error", f"These settings give no events from {source.name}.")
    else:
        show.notice(str(refusal), "error", f"{source.name} could not be read.")


def ask(doubt: Doubt, lead: str = "") -> None:
    """A question about the file, with a button for each answer."""
    answers = {label: partial(correct, **options) for label, options in doubt.choices.items()}
    question(doubt.cause, answers, lead)


def first_rows(opened: Opened) -> None:
    """A few of the file's rows, beside the times that were made of them."""
    table, result = opened.table, opened.result
    if table is None:
        return
    made = dict(result.first_rows) if isinstance(result, Reading) else {}
    rows = list(made) or list(range(min(len(table), 5)))
    used = list(map(table.name, opened.recipe.time)) if opened.recipe else []
    names = [*used, *(name for name in table.columns if name not in used)][:40]
    lines = [[table.lines[row], *(table.cell(name, row) for name in names)] for row in rows]
    if made and result is not None:
        clock = Clock(result.events.origin, result.events.unit)
        times = [clock.exactly(time) for time in made.values()]
        lines = [[line[0], time, *line[1:]] for line, time in zip(lines, times, strict=True)]
        names = ["Read as", *names]
    show.table([table.row_word.capitalize(), *names], lines, range(42), height=5)
