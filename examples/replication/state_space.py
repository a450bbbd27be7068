"""Tables 1 to 8 of the state-space paper. Its series start from zero, and their mean is known."""

from typing import Any

import harness
import pandas as pd

import lrdframe

LOCAL = {
    "LW": ("lw", {}),
    "ELW": ("elw", {"center": "none"}),
    "FLW": ("felw", {}),
    "CLW": ("lwn", {}),
}


def study(design: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    ar, ma = [design.ar] * bool(design.ar), [design.ma] * bool(design.ma)
    panel = lrdframe.simulate(
        design.n, design.d, ar, ma, start="zero", columns=reps, seed=seed, missing=design.missing,
        dof=None if pd.isna(design.dof) else design.dof,
        noise_var=design.nsr and design.nsr * lrdframe.acvf(design.d, 0, ar, ma)[0],
        shift_prob=design.shifts / design.n, shift_var=4.0 * bool(design.shifts),
    )  # fmt: skip
    name, _, exponent = estimator.partition(" ")
    if exponent:
        method, options = LOCAL[name][0], {**LOCAL[name][1], "bandwidth": float(exponent)}
    else:
        method, options = (
            name,
            {"order": (design.p, design.q), "trend": "c" if name == "MSS-AR" else "n"},
        )
    if name == "Whittle":
        options["normalized"] = False  # their equation (16)
    if "SS" in name:
        options["noise"] = bool(design.nsr)
    else:
        options["missing"] = "ffill"
    return panel.lrd.estimate(method, errors="ignore", **options)


if __name__ == "__main__":
    harness.main("state_space", study, slow=("SS-AR", "SS-MA", "MSS-AR"))
