"""The entry point: `streamlit run app.py`."""

import streamlit as st

from ui.shell.configuration import prefer_the_host
from ui.shell.server import ROUTES, SHELL, apologise, lifespan

prefer_the_host()
app = st.App(SHELL, routes=ROUTES, lifespan=lifespan, on_script_error=apologise)
