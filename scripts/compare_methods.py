"""The simulations behind docs/choosing.md: RMSE and coverage of 95% intervals, as Markdown tables.

python scripts/compare_methods.py [methods] [shifts] [tests] [aggregation]
"""

import sys
import zlib
from typing import Any

import numpy as np
import pandas as pd

import lrdframe

SERIES = 300
NINE: dict[str, dict[str, Any]] = {
    "white": {},
    "AR 0.5": {"ar": [0.5]},
    "AR 0.8": {"ar": [0.8]},
    "AR -0.5": {"ar": [-0.5]},
    "MA 0.5": {"ma": [0.5]},
    "MA -0.5": {"ma": [-0.5]},
    "ARMA -0.5, -0.4": {"ar": [-0.5], "ma": [-0.4]},
    "AR 0.6, -0.3": {"ar": [0.6, -0.3]},
    "noise 1.3": {"noise_var": 1.3},
}
HARDER: dict[str, dict[str, Any]] = {
    "AR 0.95": {"ar": [0.95]},
    "MA -0.9": {"ma": [-0.9]},
    "noise 10": {"noise_var": 10.0},
    "20% gaps": {"missing": 0.2},
    "20% gaps, AR 0.5": {"missing": 0.2, "ar": [0.5]},
    "shifts": {"shift_prob": 0.0075, "shift_var": 4.0},
    "d = 0.8": {"d": 0.8},
    "d = 1.3": {"d": 1.3},
    "d = 1.8": {"d": 1.8},
}
METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    **{
        name: (name, {})
        for name in ("auto", "lw", "felw", "extlpw", "lwn", "lwlfc", "dfa", "kalman")
    },
    "kalman, bic": ("kalman", {"order": "bic", "max_order": (2, 1)}),
}


def draw(n: int, count: int = SERIES, **design: Any) -> pd.DataFrame:
    return lrdframe.simulate(
        n, columns=count, seed=zlib.crc32(repr((n, design)).encode()), **design
    )


def score(panel: pd.DataFrame, d: float, method: str, **options: Any) -> tuple[float, float]:
    """Over every estimate, whatever its status. Gaps are interpolated where they must be."""
    if not lrdframe.methods().loc[method, "gaps"]:
        options["missing"] = "interpolate"
    r = panel.lrd.estimate(method, errors="ignore", **options)
    return np.sqrt(((r["d"] - d) ** 2).mean()), ((r["ci_low"] <= d) & (d <= r["ci_high"])).mean()


def row(*cells: Any, head: bool = False) -> None:
    print(
        "| " + " | ".join(f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells) + " |",
        flush=True,
    )
    if head:
        print("|" + "---|" * len(cells))


def methods() -> None:
    row("design", *METHODS, head=True)
    for name, design in (NINE | HARDER).items():
        design = {"d": 0.3} | design
        panel = draw(1000, **design)
        row(
            name,
            *(
                "{:.2f} / {:.2f}".format(*score(panel, design["d"], m, **o))
                for m, o in METHODS.values()
            ),
        )


def shifts() -> None:
    row("design, n = 500", "bias, mss-ar", "RMSE, mss-ar", "coverage", "bias, lw", head=True)
    jumps = {"shift_prob": 0.015, "shift_var": 4.0}
    for label, design in (
        ("d = 0.4, shifts", {"d": 0.4, **jumps}),
        ("d = 0, shifts", {"d": 0.0, **jumps}),
        ("d = 0.4, AR -0.3, no shifts", {"d": 0.4, "ar": [-0.3]}),
    ):
        panel, d = draw(500, start="zero", **design), design["d"]
        r = panel.lrd.estimate("mss-ar", order=(len(design.get("ar", ())), 0), errors="ignore")
        covered = ((r["ci_low"] <= d) & (d <= r["ci_high"])).mean()
        row(
            label,
            r["d"].mean() - d,
            np.sqrt(((r["d"] - d) ** 2).mean()),
            covered,
            panel.lrd.estimate("lw", errors="ignore")["d"].mean() - d,
        )


def tests() -> None:
    jumps = {"shift_prob": 0.0075, "shift_var": 1.0}
    designs = {
        "white noise": {"d": 0.0},
        "d = 0.1": {"d": 0.1},
        "d = 0.3": {"d": 0.3},
        "d = 0, AR 0.5": {"d": 0.0, "ar": [0.5]},
        "d = 0, shifts": {"d": 0.0, **jumps},
        "d = 0.3, large shifts": {"d": 0.3, **jumps, "shift_var": 9.0},
    }
    # The last two are slow, so they get 200 series under one null, and 20 elsewhere.
    runs = [(name, {}, None) for name in ("qu", "aggregation", "split", "lo", "memory")]
    runs += [("memory", {"shifts": True}, "d = 0, shifts"), ("shifts", {"reps": 39}, "d = 0.3")]
    panels = {label: draw(1000, 2000, **design) for label, design in designs.items()}
    halves = [draw(500, 2000, d=0.3), draw(500, 2000, d=0.0)]
    panels["d = 0.3, then 0"] = pd.concat(halves, ignore_index=True)
    row("test", *panels, head=True)
    for name, options, null in runs:
        rates = []
        for label, panel in panels.items():
            used = panel if null is None else panel.iloc[:, : 200 if label == null else 20]
            rates.append((used.lrd.test(name, errors="ignore", **options)["pvalue"] <= 0.05).mean())
        row(name + ", shifts=True" * ("shifts" in options), *(f"{rate:.1%}" for rate in rates))


def aggregation() -> None:
    """The size and power of that test, with its polynomial and without."""
    jumps = {"shift_prob": 0.0075, "shift_var": 1.0}
    designs: dict[str, dict[str, Any]] = {f"d = {d}": {"d": d} for d in (0, 0.3, 0.5, 1, 1.4)}
    for label, dynamics in (("AR 0.8", {"ar": [0.8]}), ("MA -0.8", {"ma": [-0.8]})):
        designs |= {f"d = {d}, {label}": {"d": d, **dynamics} for d in (0, 0.3)}
    designs |= {
        "d = 0, shifts": {"d": 0.0, **jumps},
        "d = 0, rare shifts": {"d": 0.0, **jumps, "shift_prob": 0.0015},
        "d = 0.3, large shifts": {"d": 0.3, **jumps, "shift_var": 9.0},
    }
    lengths = (1000, 4000)
    degrees = (1, 0)
    row("design", *(f"n = {n:,}, degree={k}" for k in degrees for n in lengths), head=True)
    for label, design in designs.items():
        panels = [draw(n, 2000, **design) for n in lengths]
        results = [
            panel.lrd.test("aggregation", degree=degree, errors="ignore")
            for degree in degrees
            for panel in panels
        ]
        row(label, *(f"{(result['pvalue'] <= 0.05).mean():.1%}" for result in results))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (methods, shifts, tests, aggregation)}
    for name in sys.argv[1:] or parts:
        parts[name]()
        print()
