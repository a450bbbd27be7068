"""``fit("auto")``: the exact fit of the model that leads the average."""

import numpy as np

from lrdframe.engine.schema import Fields
from lrdframe.estimators.default.average import Average
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.exact import Exact
from lrdframe.estimators.parametric.orders import Orders

_EVALUATIONS = 20  # roughly, for the exact fit of the leading model


class Leading(Exact):
    """``kalman`` with the orders, and the noise or none, that lead the average for each series."""

    own_fields = ("noise", "weight")

    def configure(self) -> None:
        shared = {name: self.options[name] for name in ("trend", "season", "harmonics", "bounds")}
        self.average = Average(self.method, shared, self.design.exog)
        self.use_likelihood("restricted")
        # The result has room for every parameter that some candidate has.
        p, q, noise = self.average.models.max(axis=0).tolist()
        self.specify(order=(p, q), max_order=None, noise=bool(noise), fixed=None)

    def seconds(self, n: int) -> float:
        return self.average.seconds(n) + _EVALUATIONS * self.evaluation_seconds(n)

    def estimate(self, series: Residuals) -> Fields:
        average = self.average.estimate(series)
        models = np.column_stack([average["p"], average["q"], average["noise"]])
        fields: Fields = {}
        for p, q, noise in np.unique(models, axis=0).tolist():
            rows = np.flatnonzero((models == (p, q, noise)).all(axis=1))
            part = self.fit(self.space(Orders(p, q), bool(noise)), series.take(rows))
            for name, value in part.items():
                if name not in fields:
                    fields[name] = np.empty((len(series), *value.shape[1:]))
                fields[name][rows] = value
        return fields | {"noise": average["noise"], "weight": average["weight"]}
