"""The d that ``FractionalDifferencer(d="auto")`` chooses: the table in docs/adapters.md."""

import numpy as np

import lrdframe
from lrdframe.sklearn import FractionalDifferencer

SEED = 2718  # the rule was chosen on another
SERIES = 100
LENGTHS = (250, 1000)
DESIGNS = {
    "white noise": {"d": 0.0},
    "AR 0.9": {"d": 0.0, "ar": [0.9]},
    "d = 0.3": {"d": 0.3},
    "d = 0.7": {"d": 0.7},
    "a random walk": {"d": 1.0},
    "the same with MA -0.7": {"d": 1.0, "ma": [-0.7]},
}


def cell(n: int, method: str, design: dict) -> str:
    """The median choice, and the share of series that it leaves stationary or untouched."""
    data = lrdframe.simulate(n, columns=SERIES, seed=SEED, **design)
    chosen = FractionalDifferencer(method=method).fit(data).d_
    needed = design["d"] - 0.5
    right = chosen == 0 if needed < 0 else chosen > round(needed, 2)
    return f"{np.median(chosen):.2f} / {right.mean():.2f}"


if __name__ == "__main__":
    for name, design in DESIGNS.items():
        cells = [cell(n, method, design) for method in ("auto", "felw") for n in LENGTHS]
        print("|", " | ".join([name, *cells]), "|", flush=True)
