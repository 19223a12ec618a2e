"""Mount a script from ui/static in the page."""

from collections.abc import Callable

import streamlit as st

from ..assets import SCRIPTS_URL

_LOADER = """export default function (component) {
  import(new URL("%s.js", document.baseURI)).then((script) => script.default(component))
  return () => component.parentElement.dispatchEvent(new Event("unmount"))
}"""


def mount(script: str, key: str, data: str, **callbacks: Callable[[], None]) -> None:
    """`data` is JSON, and travels as bytes, which Streamlit passes on unread. Each callback is named for a message."""
    component = st.components.v2.component(script, js=_LOADER % (SCRIPTS_URL + script), isolate_styles=False)
    component(key=key, data=data.encode(), **{f"on_{name}_change": call for name, call in callbacks.items()})  # type: ignore[arg-type]
