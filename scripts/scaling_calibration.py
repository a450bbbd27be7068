"""Print the table of docs/scaling.md: the bias and the standard errors of DFA and R/S."""

import lrdframe

LENGTH = 1000
SERIES = 2000
MEMORIES = (-0.3, 0.0, 0.4, 1.0)
RS_MEMORIES = (-0.3, 0.0, 0.4)  # R/S hardly responds to a larger d
FIRST_SEED = 100
SCALES = {"default": None, "4 to 16": range(4, 17), "16 to 64": range(16, 65)}


def row(panels, method, scales, **options):
    """The mean exponents for white noise, and the ranges of the median se over the spread."""
    memories = RS_MEMORIES if method == "rs" else MEMORIES
    means = []
    ranges = []
    for corrected in (False, True):
        settings = {"scales": scales, "corrected": corrected, "errors": "ignore", **options}
        results = {d: panels[d].lrd.estimate(method, **settings) for d in memories}
        ratios = [r["se"].median() / r["d"].std() for r in results.values()]
        means.append(f"{results[0.0]['d'].mean() + 0.5:.3f}")
        ranges.append(f"{min(ratios):.2f} to {max(ratios):.2f}")
    return " | ".join(means + ranges)


if __name__ == "__main__":
    panels = {
        d: lrdframe.simulate(LENGTH, d, columns=SERIES, seed=seed)
        for seed, d in enumerate(MEMORIES, FIRST_SEED)
    }
    for degree in (1, 2, 3, 4):
        for label, scales in SCALES.items():
            if scales is not None and scales[0] < degree + 2:
                scales = range(degree + 2, scales.stop)
                label = f"{scales[0]} to {scales[-1]}"
            print(f"| `dfa`, {degree} | {label} | {row(panels, 'dfa', scales, degree=degree)} |")
    for label, scales in SCALES.items():
        print(f"| `rs` | {label} | {row(panels, 'rs', scales)} |")
