"""Let this environment import the checkout as `hawkes_explorer`, as the app's "Show the Python" does."""

import os
import sysconfig
from pathlib import Path

package = Path(sysconfig.get_path("purelib"), "hawkes_explorer")
if not (package / "launch.py").exists():  # else it is really installed
    checkout = os.path.relpath(Path(__file__).resolve().parents[1], package.resolve())
    package.mkdir(exist_ok=True)
    (package / "__init__.py").write_text(
        "import os\n\n__path__ = [os.path.normpath(os.path.join(os.path.dirname(os.path.realpath(__file__)), "
        f"{checkout!r}))]\n"
    )
