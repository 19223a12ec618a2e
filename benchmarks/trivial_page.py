"""The least that a Streamlit page with a slider and a chart can be: the yardstick of responsiveness.py."""

import streamlit as st
from plotly.graph_objects import Figure, Scatter

bend = st.slider("Bend", 0.0, 2.0, 1.0)
st.plotly_chart(Figure(Scatter(y=[0, bend, 2], mode="lines")))
