"""Files to take away: residuals, estimates, and a report that opens with no network."""

from collections.abc import Iterator, Sequence
from html import escape

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from engine import Events, Model, log_likelihood, model_to_json
from engine.diagnostics.verdict import StreamCheck, mark_qq
from engine.inference.result import FitResult
from engine.inference.tables import comparison_table, estimates_table, links_table
from engine.io.examples import EXAMPLES
from engine.io.export import table_csv
from engine.io.reading import Dropped
from engine.values import Floats

from . import markup, summaries
from .charts.checks import PLOTS, barcode_figure, residual_figure
from .charts.fits import links_figure
from .charts.marks import marks_figure
from .charts.paths import path_figure, trace
from .charts.structure import structure_figure
from .charts.wire import to_json
from .data.dataset import Analysis, Dataset
from .formatting import fixed
from .server import PLOTLY, STATIC

REPORT_VERSION = 1
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="hawkes-explorer-report" content="{version}">
<title>{title}</title>
<style>{styles}
body {{ max-width: 74rem; margin: 2rem auto; padding: 0 1rem; font: 15px system-ui, sans-serif; color: #1f2430; }}
main > * {{ margin-block: 0.7rem !important; }} h2 {{ padding-top: 1.2rem; }} pre {{ white-space: pre-wrap; }}
</style></head>
<body><main><h1>{title}</h1>{body}</main>
<script>{plotly}</script>
<script type="module">{drawing}
for (const place of document.querySelectorAll(".hx-figure")) {{
  const figure = themed(JSON.parse(place.firstChild.textContent).figure, {{}})
  const layout = fitted(figure, place.clientWidth, 1, "system-ui")
  Plotly.newPlot(place, figure.data, layout, {{ ...CONFIG, doubleClick: "reset" }})
}}
</script></body></html>
"""


def residuals_csv(events: Events, checks: Sequence[StreamCheck]) -> str:
    """A row for each event, with its rescaled time and the rescaled gap since its stream's last."""
    table = {"time": events.times, "stream": np.array(events.names, dtype=object)[events.streams]}
    if events.trials is not None:
        table["trial"] = np.array(events.trial_names, dtype=object)[events.trials]
    table["rescaled_time"], table["residual"] = np.empty((2, len(events)))
    for i, check in enumerate(checks):
        table["rescaled_time"][events.streams == i], table["residual"][events.streams == i] = check.clock, check.gaps
    return table_csv(pd.DataFrame(table))


def attribution_csv(events: Events, shares: Floats) -> str:
    """A row for each event, with the chance of each cause."""
    table = {"time": events.times, "stream": np.array(events.names, dtype=object)[events.streams]}
    causes = ["background", *(f"triggered by {name}" for name in events.names)]
    return table_csv(pd.DataFrame(table | dict(zip(causes, shares.T, strict=True))))


def dropped_csv(dropped: Sequence[Dropped]) -> str:
    """A row for each row of the file that was left out, with the reason."""
    reasons = np.repeat([each.reason for each in dropped], [each.count for each in dropped])
    return table_csv(pd.DataFrame({"line": np.concatenate([each.lines for each in dropped]), "left out": reasons}))


def estimates_csv(data: Dataset, result: FitResult, known: Analysis) -> str:
    """The estimates, with their bootstrap intervals if those were run."""
    return table_csv(estimates_table(result, known.refits.get(result.family), data.truth))


def _figure(figure: Figure) -> str:
    return f'<div class="hx-figure"><script type="application/json">{to_json(figure)}</script></div>'


def _fit_sections(data: Dataset, result: FitResult, known: Analysis) -> Iterator[str]:
    yield markup.paragraph(f"{result.family.label}, by maximum likelihood.")
    yield markup.facts(summaries.fit_facts(result))
    yield from (markup.notice(warning, "warning") for warning in result.warnings)
    yield summaries.frame_html(estimates_table(result, known.refits.get(result.family), data.truth))
    if tests := known.link_tests.get(result.family):
        yield from ("<h2>Links</h2>", _figure(links_figure(tests)), summaries.frame_html(links_table(tests)))
        yield markup.paragraph(summaries.GRANGER_CAVEAT)
    if len(known.fits) > 1:
        held_out = {known.fits[family]: score for family, score in known.held_out.items()}
        yield "<h2>Other models</h2>" + summaries.comparison_html(comparison_table(list(known.fits.values()), held_out))


def _sections(data: Dataset, model: Model, checks: Sequence[StreamCheck], known: Analysis) -> Iterator[str]:
    events, result = data.events, known.fit_behind(model)
    refits, first = result and known.refits.get(result.family), events.trial(0)
    yield from map(markup.paragraph, (summaries.events_in_words(events), *events.notes))
    if data.example:
        yield markup.paragraph(f"{EXAMPLES[data.example].credit} {EXAMPLES[data.example].terms}", "Source:")
    yield "<h2>Verdict</h2>" + summaries.verdicts_html(checks, refits and refits.ks_p_values)
    if result and not refits:
        yield markup.paragraph(summaries.KIND_P_VALUES)
    yield "<h2>The model</h2>"
    if result:
        yield from _fit_sections(data, result, known)
    else:
        yield markup.paragraph("This model was set by hand, or fitted to other events.")
        yield markup.facts(
            [summaries.rho_fact(model), markup.Fact("Log-likelihood", fixed(log_likelihood(model, events), 3))]
        )
    yield "<h2>The model on the data</h2>" + _figure(structure_figure(model, None))
    title = "Intensity λ" + ", first trial" * (events.trial_count > 1)
    yield _figure(path_figure(trace(model, first, first.start, first.end), 340, False, title))
    yield "<h2>Residuals</h2>" + _figure(barcode_figure(events, checks))
    yield from (_figure(residual_figure(checks, [i], list(PLOTS))) for i in range(model.size))
    if model.marks is not None:
        plots = mark_qq(model, events)
        yield "<h2>Marks</h2>"
        yield from (_figure(marks_figure(model, events, plots, [k])) for k in range(len(plots)))
    yield "<h2>The model's file</h2>" + markup.paragraph(
        "Save this text as a .json file to open it in Hawkes Explorer."
    )
    yield f'<pre id="model">{escape(model_to_json(model))}</pre>'


def report(data: Dataset, model: Model, checks: Sequence[StreamCheck], known: Analysis) -> str:
    """One HTML file with the verdict, the estimates and the figures, and the scripts that draw them."""
    plotly, drawing, styles = (
        path.read_text(encoding="utf-8") for path in (PLOTLY, STATIC / "figure.js", STATIC / "text.css")
    )
    return _PAGE.format(
        version=REPORT_VERSION,
        title=escape(f"Hawkes model check: {data.title}"),
        body="\n".join(_sections(data, model, checks, known)),
        plotly=plotly.replace("</script", "<\\/script"),
        drawing=drawing,
        styles=styles,
    )
