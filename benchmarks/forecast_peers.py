"""The process in which ``forecasts.py`` runs statsforecast, which needs an environment of its own.

Each line of standard input is a case in JSON. The line that answers it has, for each model, the
mean, the two ends of the 95% interval, and the processor seconds that they took.
"""

import json
import sys
import time
import warnings

import numpy as np
from statsforecast.models import AutoARIMA, AutoETS

LEVEL = 95


def main() -> None:
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        case = json.loads(line)
        past = np.array(case["past"])
        answer = {}
        for model in (AutoETS, AutoARIMA):
            start = time.process_time()
            result = model(season_length=case["period"]).forecast(past, case["h"], level=[LEVEL])
            seconds = time.process_time() - start
            curves = [result[name] for name in ("mean", f"lo-{LEVEL}", f"hi-{LEVEL}")]
            answer[model.__name__] = [*(np.asarray(curve).tolist() for curve in curves), seconds]
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
