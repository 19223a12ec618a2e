"""Fit: maximum likelihood, and how far to trust it."""

import streamlit as st

from ui import show
from ui.controls import action, view
from ui.data.bar import data_bar
from ui.fitting import views
from ui.fitting.current import adopt, fitted
from ui.fitting.form import family_form
from ui.header import Header
from ui.session import session
from ui.summaries import fit_facts
from ui.teaching import formulas, snippets

header = Header("Fit", "The model under which the data is most probable, by maximum likelihood.")
data = data_bar()
family_form(data)
result = fitted(data)
header.formula(lambda: formulas.fit(result))
header.python(lambda: snippets.fit(data, result.family))

with st.container(horizontal=True, vertical_alignment="center", key="fit-facts"):
    show.facts(*fit_facts(result))
    in_use = session().model == result.model
    action("This is the model" if in_use else "Use as the model", "adopt", lambda: adopt(data, result), disabled=in_use)
    action(
        "Check it",
        "adopt and check",
        lambda: adopt(data, result, "check"),
        type="primary",
        help="Makes it the model, and tests its residuals.",
    )
show.notices(result.warnings)

offered = {
    "Intensity": views.intensity_view,
    "Estimates": views.estimates_view,
    "Links": views.links_view,
    "Compare models": views.comparison_view,
    "Decay profile": views.profile_view,
    "Kernel shape": views.kernel_view,
} | ({} if data.events.marks is None else {"Marks": views.marks_view})
chosen = view("fit view", offered)
with st.container(key=f"view-{chosen}"), show.part():
    offered[chosen](data, result)
