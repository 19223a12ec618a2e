"""The `hawkes-explorer` command. Its arguments go to `streamlit run`."""

import sys
from pathlib import Path


def main() -> None:
    """Serve the app from wherever it is installed."""
    from streamlit.web import cli

    cli.main(["run", str(Path(__file__).with_name("app.py")), *sys.argv[1:]], prog_name="streamlit")


if __name__ == "__main__":
    main()
