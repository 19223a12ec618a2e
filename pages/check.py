"""Check: do the model's residuals on the data look as they should?"""

from functools import partial

import streamlit as st

from engine import log_likelihood
from engine.diagnostics.verdict import check
from ui import checking, exports, show
from ui.chart import chart
from ui.charts.checks import PLOTS, barcode_figure, residual_figure
from ui.controls import download, some_streams, toolbar, view
from ui.data.bar import data_bar
from ui.data.current import analysis
from ui.fitting.current import model_for, refits
from ui.fitting.views import draw_marks
from ui.formatting import fixed
from ui.header import Header
from ui.markup import paragraph
from ui.summaries import KIND_P_VALUES, overall_verdict, verdicts_html
from ui.teaching import formulas, snippets
from ui.waiting import work

header = Header("Check", "On a clock that runs at the intensity, the right model's events look Poisson.")
data = data_bar()
model, events, known = model_for(data), data.events, analysis(data.events)
result = known.fit_behind(model)
checks = work("Checking the residuals", check, model, events)
header.formula(lambda: formulas.check(checks))
header.python(lambda: snippets.check(data, model))

groups = {"Residuals": list(PLOTS)} if model.size < 3 else {name: [name] for name in PLOTS}
with st.container(horizontal=True, vertical_alignment="center", key="check-views"):
    others = ["Barcodes", "Beside a simulation", "Fano and correlation"] + ["Marks"] * (model.marks is not None)
    chosen = view("check view", [*groups, *others])
    score = work("Scoring the model", log_likelihood, model, events)
    st.html(paragraph("", overall_verdict(checks)) + paragraph(f"Log-likelihood {fixed(score, 3)}"))
with st.container(key=f"view-{chosen}"), show.part():
    if chosen in groups:
        chart("residuals", residual_figure(checks, some_streams(events.names), groups[chosen]), (id(events), chosen))
    elif chosen == "Barcodes":
        chart("barcodes", barcode_figure(events, checks), id(events))
    elif chosen == "Beside a simulation":
        checking.simulation_view(model, events)
    elif chosen == "Marks":
        draw_marks(model, events)
    else:
        checking.second_order_view(model, events, "the data")

verdicts, actions = st.container(), toolbar("remedies")
before = result and known.refits.get(result.family)
verdicts.html(verdicts_html(checks, before and before.ks_p_values))
with toolbar("check downloads"):
    download(
        "Report",
        "report.html",
        lambda: exports.report(data, model, checks, known),
        help="One HTML file that opens offline.",
    )
    download("Residuals", "residuals.csv", lambda: exports.residuals_csv(events, checks))
    if result:
        download("Estimates", "estimates.csv", partial(exports.estimates_csv, data, result, known))
with actions:
    checking.remedy_buttons(data, checks, result.family if result else None)
    if result and not before:
        if refits(result, "Bootstrap the p-values"):
            st.rerun()
        show.text(KIND_P_VALUES)
