"""What runs around every page: the navigation, the URL, the model editor and the lesson in progress."""

import numpy as np
import streamlit as st

from ui import navigation, show, warmup
from ui.address import read_address, write_address
from ui.editor.sidebar import sidebar
from ui.server import STATIC, style
from ui.session import session
from ui.teaching.guide import lesson_banner, try_this

st.set_page_config(layout="wide", page_icon=STATIC / "icon.svg", initial_sidebar_state=350)
state, pages = session(), navigation.pages()
page = st.navigation({name: [pages[key] for key in group] for name, group in navigation.GROUPS.items()}, position="top")
here = state.page = page.url_path or "explore"
st.set_page_config(page_title=f"{page.title} · Hawkes Explorer")

destination, state.destination = state.destination, None
if destination not in (None, here):
    st.switch_page(pages[destination])
complaints = read_address()
write_address()

st.html(style(state.settings.get("presenting", False)))
with st.sidebar:
    sidebar()
show.notices(complaints)
lesson_banner(here)
with st.container(key=f"page-{here}"), show.part("error"), np.errstate(all="ignore"):
    page.run()
try_this(here)
st.html(f'<i class="hx-receipt" data-id="{state.receipt}"></i>')  # the editor sends no more until this
warmup.warm_the_rest()
