"""The controls that correct how a file is read. Each shows the reader's guess until it is overruled."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from engine.analysis.opening import Opened
from engine.analysis.source import Source
from engine.figures.clock import Clock
from engine.io.prices import KINDS, PriceRecipe, check_quantiles
from engine.io.reading import (
    DELIMITERS,
    EPOCH_UNITS,
    OPERATORS,
    AmbiguityError,
    Filter,
    Reading,
    Recipe,
    Table,
    candidates,
    column_values,
)
from engine.text.glossary import TERMS
from engine.values import UNIT_SECONDS

from ..widgets import show
from ..widgets.controls import AS_BUTTONS, action, bound, menu, numbers, toolbar
from ..widgets.waiting import work
from .current import correct, reread

WIDTH = 178
_TIES = {"keep": "Keep them", "merge": "Merge them", "spread": "Spread within a tick"}
_GAPS = {"zero": "Had no events", "missing": "Were not observed", "joined": "Join the bin before"}
_DAY_ORDER = {None: "As the dates suggest", True: "Day first", False: "Month first"}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac-roman", "shift-jis", "gb18030")


def _option(label: str, name: str, titles: Mapping[Any, str], value: Any, **options: Any) -> None:
    menu(label, f"read {name}", titles, value, lambda new: correct(**{name: new}), width=WIDTH, **options)


def _columns(label: str, name: str, offered: Iterable[Any], chosen: Iterable[Any], empty: Any, **options: Any) -> None:
    chosen = list(chosen)
    options |= {"options": list(dict.fromkeys([*offered, *chosen])), "select_all": False}
    options["width"] = WIDTH if len(chosen) < 2 else 2 * WIDTH + 10
    bound(st.multiselect, label, f"read {name}", chosen, lambda new: correct(**{name: tuple(new) or empty}), **options)


def _titled(values: Iterable[Any], none: str | None = None) -> dict[Any, str]:
    return ({False: none} if none else {}) | {value: str(value) for value in values}


def _window(choices: dict[str, Any], placeholders: tuple[str, str]) -> None:
    def typed(name: str, text: str) -> None:
        try:
            correct(**{name: float(text)})
        except ValueError:
            correct(**{name: text.strip() or None})

    for name, placeholder in zip(("start", "end"), placeholders, strict=True):
        value = choices.get(name)
        text = (
            f"{value:.17g}" if isinstance(value, float) and value.is_integer() else "" if value is None else str(value)
        )
        tip = f"A number or a date. {TERMS['window']}"
        bound(
            st.text_input,
            f"Window {name}",
            f"read {name}",
            text,
            partial(typed, name),
            placeholder=placeholder,
            width=WIDTH,
            help=tip,
        )


def _filter_row(table: Table, rules: list[Filter | None], index: int) -> None:
    rule: Any = rules[index]
    key = f"filter {index}"

    def put(new: Filter | None) -> None:
        nonlocal rule
        rules[index], rule = new, new or rule  # the next edit may come before the rows are drawn again
        correct(where=tuple(filter(None, rules)))

    def compare(sign: str) -> None:
        listed = sign in ("in", "not in")
        fresh = () if listed else 0
        put(Filter(rule.column, sign, rule.value if listed == isinstance(rule.value, tuple) else fresh))

    with toolbar(key):
        menu(
            "Keep rows whose",
            f"{key} column",
            _titled(table.columns),
            rule.column,
            lambda new: put(Filter(new, "not in", ())),
            width=WIDTH,
        )
        signs = dict(
            zip(
                OPERATORS, ("is one of", "is none of", "is below", "is at most", "is above", "is at least"), strict=True
            )
        )
        menu("Test", f"{key} test", signs, rule.operator, compare, width=WIDTH)
        if isinstance(rule.value, tuple):
            offered = dict.fromkeys([*work(f"Listing values {index}", column_values, table, rule.column), *rule.value])
            options: dict[str, Any] = {"options": list(offered), "accept_new_options": True, "width": 2 * WIDTH}
            bound(
                st.multiselect,
                "Values",
                f"{key} values",
                list(rule.value),
                lambda new: put(replace(rule, value=new)),
                **options,
            )
        else:
            bound(
                st.number_input,
                "Value",
                f"{key} value",
                rule.value,
                lambda new: put(replace(rule, value=new)),
                format="%g",
                width=WIDTH,
            )
        action("Remove", f"{key} remove", lambda: put(None), type="tertiary", icon=":material/close:")


def _event_form(table: Table, recipe: Recipe | None, choices: dict[str, Any]) -> None:
    offered = work("Sorting the columns", candidates, table)
    now = vars(recipe) if recipe else choices
    rules, stream = list(now.get("where") or ()), now.get("stream") or False
    with toolbar("columns"):
        wide = now.get("layout") == "wide"
        tip = "One column for each stream." if wide else "One column, a date and a time of day, or year to second."
        _columns("Time", "time", table.columns, now.get("time") or (), None, help=tip)
        if not wide:
            streams = _titled(dict.fromkeys([*offered.categories, *table.columns]), "One stream only")
            menu(
                "Stream",
                "read stream",
                streams,
                stream,
                lambda new: correct(stream=new, bins=None),
                width=WIDTH,
                help="A category, or numbers to cut into ranges.",
            )
            if stream in offered.numbers:
                cut = lambda new: correct(bins=tuple(new), stream=stream)  # noqa: E731
                numbers(
                    "Cut into ranges at",
                    "read bins",
                    now.get("bins") or (),
                    cut,
                    width=WIDTH,
                    placeholder="106, 118",
                    help="Each range includes its upper end.",
                )
            _columns(
                "Mark",
                "mark",
                offered.numbers,
                now.get("mark") or (),
                False,
                placeholder="No marks",
                help=f"{TERMS['mark']} Several columns make a vector mark.",
            )
            if now.get("count") or "count" in choices:
                tip = "How many events each row stands for. Several columns are one stream each."
                _columns(
                    "Counts",
                    "count",
                    offered.numbers,
                    now.get("count") or (),
                    False,
                    placeholder="One event a row",
                    help=tip,
                )
            if now.get("count"):
                kinds = {False: "Those of each bin", True: "Running totals"}
                counted = now["count"]
                retotal = lambda new: correct(totals=new, count=counted)  # noqa: E731
                menu("The counts are", "read totals", kinds, bool(now.get("totals")), retotal, width=WIDTH)
                _option("Bins with no row", "gaps", _GAPS, now.get("gaps", "zero"))
            _option(
                "Trial",
                "trial",
                _titled(table.columns, "One trial only"),
                now.get("trial") or False,
                help=TERMS["trial"],
            )
            if now.get("trial"):
                ends = {"shared": "All together", "own": "At their last events"} | {
                    name: f"At {name}" for name in offered.numbers
                }
                _option("Trials end", "trial_ends", ends, now.get("trial_ends", "shared"))
        tip = "Dates are counted in it. Plain numbers stay as they are, and it only names them."
        _option("Unit of time", "unit", {None: "Automatic"} | _titled(UNIT_SECONDS), now.get("unit"), help=tip)
        _window(choices, ("The first event", "The last event"))
        _option("Ties", "ties", _TIES, now.get("ties", "keep"), help=TERMS["tie"])
        if len(rules) < 8:
            column = (offered.categories or table.columns)[0]
            action(
                "Filter rows",
                "add filter",
                lambda: correct(where=(*filter(None, rules), Filter(column, "not in", ()))),
                icon=":material/add:",
            )
    for index in range(len(rules)):
        _filter_row(table, rules, index)


def _price_form(table: Table, recipe: PriceRecipe | None, choices: dict[str, Any]) -> None:
    now = vars(recipe) if recipe else choices
    quantiles = {"lower": now.get("lower", 0.1), "upper": now.get("upper", 0.9)}

    def set_quantile(name: str, value: float) -> None:
        check_quantiles(**quantiles | {name: value})
        quantiles[name] = value
        correct(**{name: value})

    with toolbar("prices"):
        tip = "One series gives losses and gains. Several give one stream for their portfolio, with vector marks."
        _columns(
            "Series",
            "columns",
            work("Sorting the columns", candidates, table).numbers,
            now.get("columns") or (),
            None,
            help=tip,
        )
        _columns("Date", "time", table.columns, now.get("time") or (), (), placeholder="Rows in order")
        _option("The series holds", "kind", _titled(KINDS), now.get("kind", "prices"))
        for name, value in quantiles.items():
            limits: dict[str, Any] = {
                "min_value": 0.0001,
                "max_value": 0.9999,
                "step": 0.01,
                "format": "%g",
                "width": WIDTH,
            }
            bound(
                st.number_input,
                f"{name.capitalize()} quantile",
                f"read {name}",
                value,
                partial(set_quantile, name),
                help="Of the log returns.",
                **limits,
            )
        _option(
            "Clock",
            "clock",
            {"calendar": "Calendar days", "trading": "Trading time"},
            now.get("clock", "calendar"),
            help="Trading time counts one unit for each row.",
        )
        _window(choices, ("The first date", "The last date"))
        _option(
            "A missing price",
            "missing",
            {"refuse": "Stop and name it", "skip": "Skip its row"},
            now.get("missing", "refuse"),
        )
        if len(now.get("columns") or ()) > 1:
            zeros = {"half": "Half the least move", "drop": "Drop the event", "keep": "Keep it"}
            _option(
                "A mark of zero", "zeros", zeros, now.get("zeros", "half"), help="A gamma law gives zero no density."
            )


def _format_form(source: Source, opened: Opened, prices: bool) -> None:
    table, loading = opened.table, dict(source.loading)
    now = vars(opened.recipe) if opened.recipe else dict(source.choices)
    with toolbar("format"):
        if table is not None and len(table.sheets) > 1:
            _option("Sheet", "sheet", _titled(table.sheets), table.sheet)
        if table is None or table.format == "text":
            _option(
                "Fields are parted by", "delimiter", {None: "As detected"} | dict(DELIMITERS), loading.get("delimiter")
            )
            encodings = dict.fromkeys([*_ENCODINGS, loading.get("encoding") or "utf-8"])
            _option("Encoding", "encoding", {None: "As detected"} | _titled(encodings), loading.get("encoding"))
        headers = {None: "As detected", 0: "There is none"} | {line: f"Line {line}" for line in range(1, 31)}
        _option("Header", "header", headers, loading.get("header"))
        _option("Decimal mark", "decimal", {None: "As detected", ".": "Point", ",": "Comma"}, loading.get("decimal"))
        _option("03/04/2021 is", "day_first", _DAY_ORDER, now.get("day_first"))
        if not prices:
            tip = "For times in a spelling that is not known, as in Python's strptime."
            spell = lambda text: correct(time_format=text.strip() or None)  # noqa: E731
            bound(
                st.text_input,
                "Time format",
                "read time_format",
                now.get("time_format") or "",
                spell,
                width=WIDTH,
                placeholder="%d|%m|%Y %H.%M",
                help=tip,
            )
            counts = {False: "One event"} | {
                (name,): f"A count, in {name}" for name in (table.columns if table else ())
            }
            menu(
                "Each row is",
                "read counted",
                counts,
                now.get("count") or False,
                lambda new: correct(count=new, mark=None),
                width=WIDTH,
            )
            epochs = {False: "Plain times"} | {
                unit: unit if " " in unit else f"{unit} since 1970" for unit in EPOCH_UNITS
            }
            _option("Numbers are", "epoch", epochs, now.get("epoch") or False)
            layouts = {"long": "One event a row", "wide": "One column a stream"}
            relay = lambda new: correct(layout=new, time=None, stream=None, mark=None, trial=None, bins=None)  # noqa: E731
            menu("Layout", "read layout", layouts, now.get("layout", "long"), relay, width=WIDTH)


def _read_as(prices: bool) -> None:
    reread(lambda source: source.read_as(prices))


def reading_form(source: Source, opened: Opened) -> None:
    """All the controls."""
    table, recipe, prices = opened.table, opened.recipe, opened.prices
    if table is not None:
        kinds = {False: "The rows are events", True: "The rows are prices or returns"}
        menu("What the rows are", "read prices", kinds, prices, _read_as, **AS_BUTTONS)
        (_price_form if prices else _event_form)(table, recipe, dict(source.choices))  # type: ignore[arg-type]
    with st.expander(
        "File format", expanded=recipe is None and not isinstance(opened.refusal, AmbiguityError), type="compact"
    ):
        _format_form(source, opened, prices)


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
