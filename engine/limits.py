"""Sizes past which work is refused. docs/performance.md lists them for users."""

FILE_BYTES = 1000 * 2**20
UNPACKED_BYTES = 2000 * 2**20
ROWS = 20_000_000
FILE_STREAMS = 100
DEFAULT_EVENT_CAP = 20_000_000
LINK_CHARACTERS = 60_000
MODEL_FILE_BYTES = 20 * 2**20
ENSEMBLE_PATHS = 1_000_000
