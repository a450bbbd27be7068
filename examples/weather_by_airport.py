"""Long data: hourly weather at three New York airports, with NaN and absent rows."""

from matplotlib import pyplot

import lrdframe

weather = lrdframe.datasets.load("nyc_weather")[["origin", "time", "dewp", "humid", "wind_speed"]]
weather.loc[weather["wind_speed"] > 200, "wind_speed"] = None  # one reading of 1,048 mph
options = {"by": "origin", "time": "time", "season": 24}

# A front makes the readings jump, which is weather and no lasting change of the level.
result = weather.lrd.estimate(shifts=False, **options)
print(result[["d", "ci_low", "ci_high", "p", "q", "noise", "nobs", "n_missing", "status"]].round(3))

weather[["origin", "time", "wind_speed"]].lrd.plot.estimates(
    "kalman", window="60D", step="7D", **options
)
pyplot.savefig("weather_by_airport.png")
