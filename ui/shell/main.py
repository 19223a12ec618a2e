"""The script that Streamlit runs."""

from ui.shell.server import loaded

loaded("around").run()
