"""``fit("auto")``: the exact fit of the model that leads the average."""

import numpy as np

from lrdframe.engine.schema import Fields
from lrdframe.estimators.default.average import Average
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import exact


class Leading(exact.Exact):
    """``kalman`` with the orders, and the noise or none, that lead the average for each series."""

    def configure(self) -> None:
        shared = {name: self.options[name] for name in ("trend", "season", "harmonics", "bounds")}
        self.average = Average(self.method, shared, self.design.exog)
        given = self.options
        widest = {
            "order": (2, 1),
            "max_order": None,
            "noise": True,
            "fixed": None,
            "likelihood": "restricted",
        }
        self.options, self.own_fields = given | widest, ("noise", "weight")
        super().configure()
        self.options = given

    def seconds(self, n: int) -> float:
        return self.average.seconds(n) + 20 * self.evaluation_seconds(n)

    def estimate(self, series: Residuals) -> Fields:
        lead, fields = self.average.estimate(series), {}
        models = np.column_stack([lead["p"], lead["q"], lead["noise"]])
        for p, q, noise in np.unique(models, axis=0).tolist():
            rows = np.flatnonzero((models == (p, q, noise)).all(axis=1))
            for name, value in self.fit(self.space(p, q, bool(noise)), series.take(rows)).items():
                if name not in fields:
                    fields[name] = np.empty((len(series), *value.shape[1:]))
                fields[name][rows] = value
        return fields | {"noise": lead["noise"], "weight": lead["weight"]}
