"""The entry point: `streamlit run app.py`."""

import streamlit as st

from ui.server import ROUTES, SHELL, apologise

app = st.App(SHELL, routes=ROUTES, on_script_error=apologise)
