"""Learn: one essay, with a figure to touch in each section."""

import streamlit as st

from ui.teaching.essay import ESSAY, OPENING
from ui.teaching.toys import toy_widget
from ui.widgets.controls import go, toolbar

st.html(f'<div class="hx-essay"><h1>Events that cause events</h1><p>{OPENING}</p></div>')
for number, (key, toy) in enumerate(ESSAY.items(), 1):
    st.html(f'<div class="hx-essay"><h2><small>{number}</small> {toy.title}</h2><p>{toy.prompt}</p></div>')
    toy_widget(key)
st.html('<div class="hx-essay"><h2>Your turn</h2><p>A file with a column of times is all that it takes.</p></div>')
with toolbar("onward"):
    go("Open your own events", "data", type="primary")
    go("Explore the models", "explore")
