"""The time to read a clean CSV of a million rows, as a multiple of pyarrow's own reader's."""

import io
from timeit import repeat

import numpy as np
import pandas as pd
import pyarrow.csv

from engine import read_events

ROWS = 1_000_000


def main() -> None:
    rng = np.random.default_rng(0)
    seconds = rng.exponential(size=ROWS).cumsum()
    stamps = pd.Timestamp("2020-01-01") + pd.to_timedelta((seconds * 1e3).round(), unit="ms")
    for kind, times in (("numbers", seconds), ("ISO stamps", stamps)):
        frame = pd.DataFrame(
            {"time": times, "stream": rng.choice(list("abc"), ROWS), "size": rng.random(ROWS).round(3)}
        )
        data = frame.to_csv(index=False).encode()
        alone = pyarrow.csv.ReadOptions(use_threads=False)
        ours = min(repeat(lambda data=data: read_events(data), number=1, repeat=5))
        bare = min(
            repeat(lambda data=data, alone=alone: pyarrow.csv.read_csv(io.BytesIO(data), alone), number=1, repeat=5)
        )
        print(f"{kind}: {ours:.2f} s, {ours / bare:.1f} times pyarrow's {bare:.2f} s")


if __name__ == "__main__":
    main()
