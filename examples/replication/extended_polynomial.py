"""Tables 1 to 5 of the extended local polynomial Whittle paper: n = 512, -1.5 < d < 3.5."""

from typing import Any

import harness
import pandas as pd

import lrdframe

N, PRESAMPLE = 512, 3


def study(design: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    panel = lrdframe.simulate(
        N + PRESAMPLE, design.d, [design.ar], [design.ma], columns=reps, seed=seed
    )
    method, _, degree = estimator.partition(" ")
    return (panel if method.startswith("Ext") else panel[PRESAMPLE:]).lrd.estimate(
        method, bandwidth=int(N**design.exponent), bounds=(-1.5, 3.5), errors="ignore",
        **({"degree": int(degree)} if degree else {}),
    )  # fmt: skip


if __name__ == "__main__":
    harness.main("extended_polynomial", study)
