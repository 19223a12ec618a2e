import subprocess
import sys
from pathlib import Path

# Modules that are still referred to at exit are emptied last, the newest first.
OUTLIVES_MULTIPROCESSING = """
import os, sys
from engine.simulation import workers
print(workers.Processes(2, os.getpid).trials[0].result() != os.getpid())
sys.kept = workers, sys.modules["multiprocessing.util"]
"""


def test_a_program_that_used_workers_ends_with_no_traceback():
    command = [sys.executable, "-c", OUTLIVES_MULTIPROCESSING]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "True\n", "")
