"""``sweep`` runs over bandwidths or over scales, as its method has one or the other."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from lrdframe.analyses.scale_sweep import ScaleSweep
from lrdframe.api import verbs
from lrdframe.containers.base import Container
from lrdframe.estimators import registry
from lrdframe.options._methods import WITH_SCALES


@dataclass
class OverScales(verbs.Verb[ScaleSweep]):
    name = "sweep"
    stacks_by_column = True
    method: str
    scales: Any

    @property
    def left_to_the_data(self) -> str | None:
        return "scales" if self.scales is None else None

    def job(self, container: Container, options: verbs.Options) -> ScaleSweep:
        exog = container.exog_names
        return ScaleSweep(self.method, self.scales, options, exog, container.longest)

    def result(self, container: Container, job: ScaleSweep) -> Any:
        return container.tidy(job.unpack(container.run(job)), job.axis, job)


def choose_sweep(methods: Any, bandwidths: Any, scales: Any) -> verbs.Sweep | OverScales:
    """The verb for the arguments of a call of ``sweep``."""
    if isinstance(methods, Iterator):
        methods = list(methods)
    given = [methods] if isinstance(methods, str) else methods
    names = {registry.find(name).name for name in given}
    scaling = sorted(names.intersection(WITH_SCALES))
    if not scaling:
        if scales is not None:
            raise ValueError(
                "scales is for sweep('dfa') and sweep('rs'). The other methods take bandwidths."
            )
        return verbs.Sweep(methods, bandwidths)

    method = scaling[0]
    if len(names) > 1:
        raise ValueError(
            f"A sweep of {method} gives its own statistic at each scale, so it cannot share a "
            f"table with other methods. Call sweep({method!r}) by itself."
        )
    if bandwidths is not None:
        raise ValueError(f"{method} has no bandwidth. Pass its window lengths as scales.")
    return OverScales(method, list(scales) if isinstance(scales, Iterator) else scales)
