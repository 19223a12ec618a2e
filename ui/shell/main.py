"""The script that runs around every page: the navigation, the address, the sidebar and the lesson in progress."""

import numpy as np
import streamlit as st

from ui import warmup
from ui.analysis.sidebar import analysis_sidebar
from ui.assets import STATIC, static
from ui.editor.sidebar import scene_sidebar
from ui.shell import address, navigation
from ui.shell.keeper import KEY, keeper
from ui.state.session import session
from ui.state.visitors import register
from ui.teaching.guide import lesson_banner, try_this
from ui.text.titles import ANALYSIS, CAUSES, MORE
from ui.widgets import show
from ui.widgets.controls import refusal

st.set_page_config(layout="wide", page_icon=STATIC / "icon.svg", initial_sidebar_state=350)
state, pages = session(), navigation.pages()
register(state)
page, fresh = navigation.navigate(pages), not state.page
here = page.url_path or "explore"
if here != state.page:
    state.page, state.frame, state.move_point = here, None, None
st.set_page_config(page_title=f"{page.title} · Hawkes Explorer")

complaints = address.read_analysis(state) if fresh else []
waiting = state.shelf.wanted is not None or address.awaits_fragment(state)
if not waiting:
    complaints += address.read_scene(state)
    destination, state.destination = state.destination, None
    if destination not in (None, here):
        st.switch_page(pages[destination])
    address.write_scene(state)
state.on_data = here in ANALYSIS or (here == "trees" and state.settings.get("trees view") == CAUSES)

sheets = ["text.css", "page.css", "widgets.css"]
sheets += ["presenting.css"] if state.settings.get("presenting") else []
sheets += ["more.css"] if here in MORE else ["learn.css"] if here == "learn" else []
st.html(f"<style>{static(*sheets)}</style>")
keeper(state)
if waiting:
    show.text("Opening what this browser has kept…")
    st.stop()

before, last_frame = state.analysis, state.frame
if here != "learn":
    with st.sidebar:
        if state.on_data and (state.analysis.origin is not None or state.shelf.absent is not None):
            analysis_sidebar()
        else:
            scene_sidebar(linked=bool(address.link_of(state.scene)))
with st.container(key="messages-shell"):
    show.notices(complaints)
    refusal(KEY)
lesson_banner(here)
with st.container(key=f"page-{here}"), show.part("error"), np.errstate(all="ignore"):
    page.run()
if state.frame is last_frame:
    state.frame = None  # this run offered none
if state.analysis != before:
    st.rerun()  # the sidebar and the browser's copy must follow what the page found
try_this(here)
st.html(f'<i class="hx-receipt" data-id="{state.receipt}"></i>')  # the editor sends no more until this
warmup.warm_the_rest()
