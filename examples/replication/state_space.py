"""Tables 1 to 8 of the state-space paper. Its series start from zero, and their mean is known."""

from typing import Any

import harness
import pandas as pd

import lrdframe

SEMIPARAMETRIC: dict[str, tuple[str, dict[str, Any]]] = {
    "LW": ("lw", {}),
    "ELW": ("elw", {"center": "none"}),
    "FLW": ("felw", {}),
    "CLW": ("lwn", {}),
}
STATE_SPACE = ("SS-AR", "SS-MA", "MSS-AR")
SHIFT_VARIANCE = 4.0

# An artefact of the paper: in Tables 8 and 10 the columns headed T^0.65 behave like T^0.6.
HEADED_EXPONENT = 0.65
ACTUAL_EXPONENT = 0.6
SHIFTS_TABLE = 8


def simulate(design: Any, reps: int, seed: int) -> pd.DataFrame:
    """The series of one design, in columns."""
    ar = [design.ar] if design.ar else []
    ma = [design.ma] if design.ma else []
    noise_var = 0.0
    if design.nsr:
        signal_var = lrdframe.acvf(design.d, 0, ar, ma)[0]
        noise_var = design.nsr * signal_var
    return lrdframe.simulate(
        design.n,
        design.d,
        ar,
        ma,
        start="zero",
        dof=None if pd.isna(design.dof) else design.dof,
        missing=design.missing,
        noise_var=noise_var,
        shift_prob=design.shifts / design.n,
        shift_var=SHIFT_VARIANCE if design.shifts else 0.0,
        columns=reps,
        seed=seed,
    )


def bandwidth(design: Any, heading: str) -> float:
    """The exponent of the bandwidth, for a column with this one in its heading."""
    exponent = float(heading)
    if design.table == SHIFTS_TABLE and exponent == HEADED_EXPONENT:
        return ACTUAL_EXPONENT
    return exponent


def likelihood_options(design: Any, name: str) -> dict[str, Any]:
    """The options of a parametric estimator."""
    options: dict[str, Any] = {"order": (design.p, design.q)}
    if name == "MSS-AR":
        # One search, from the truth, takes a third of the time of the default.
        start = {"d": design.d, "ar1": design.ar} if design.p else {"d": design.d}
        options |= {"search": "local", "start": start}
    else:
        options["trend"] = "n"  # The mean is known, unless the level is random.
    if name == "Whittle":
        options["normalized"] = False  # The paper's equation (16) keeps sum log f.
    if name in STATE_SPACE:
        options["noise"] = bool(design.nsr)
    return options


def study(design: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    """The estimates behind one column of one design, such as ``"LW 0.5"`` or ``"SS-AR"``."""
    name, _, heading = estimator.partition(" ")
    if name in SEMIPARAMETRIC:
        method, options = SEMIPARAMETRIC[name]
        options = options | {"bandwidth": bandwidth(design, heading)}
    else:
        method = name
        options = likelihood_options(design, name)
    if name not in STATE_SPACE:
        options["missing"] = "ffill"
    return simulate(design, reps, seed).lrd.estimate(method, errors="ignore", **options)


if __name__ == "__main__":
    harness.main("state_space", study, slow=STATE_SPACE)
