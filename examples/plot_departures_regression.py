"""
What weather and weekends do to departures
==========================================

At which hours do fewer flights leave New York on a weekend, or in bad weather? The
curves are the departures in each hour of a day in 2013. The regression's bands allow for
one day being like the next.
"""

import pandas as pd

from skfda_lrc import datasets, inference

# %%
# The covariates have a row for each day, and are matched to the curves by date. The last
# day has no weather, and ``missing="pairwise"`` leaves it out. The weather is measured from
# its mean, so the intercept is a weekday with average weather.
departures = datasets.load_departures()
days = pd.to_datetime(departures.sample_names)
weather = datasets.load_jfk_weather().tz_localize(None).resample("D").mean().reindex(days)
weather -= weather.mean()
covariates = pd.DataFrame(
    {
        "Saturday": days.day_of_week == 5,
        "Sunday": days.day_of_week == 6,
        "10 degrees warmer": weather["temp"] / 10,
        "10 points more humid": weather["humid"] / 10,
    }
)
model = inference.LongRunRegression(missing="pairwise").fit(covariates, departures)
print(model.summary().round(3).to_string())

# %%
# Saturdays lose flights all day, and Sundays only in the morning. Humid days, with their
# rain, snow and fog, lose some in the afternoon and gain some late at night, as delayed
# flights would. Temperature mostly stands for the season's timetable.
fig = model.plot()
