import numpy as np
import pandas as pd
import pytest

from pearl_nb import read_profile
from pearl_nb.errors import InputError

DAY = 96


def days(count=20):
    """Sunny days at 15 minutes, each a little brighter than the one before."""
    time = pd.date_range("2024-06-01", periods=count * DAY, freq="15min")
    hour = np.arange(len(time)) % DAY / 4
    sun = np.maximum(np.sin((hour - 6) / 12 * np.pi), 0).round(6)
    p = sun * (5000 + 10 * (np.arange(len(time)) // DAY))
    return pd.DataFrame({"time": time, "p": p, "t_ambient": 15 + 10 * sun})


def lose(frame, rows, how):
    if how == "absent":
        return frame.drop(frame.index[rows])
    frame = frame.copy()
    frame.loc[frame.index[rows], ["p", "t_ambient"]] = np.nan
    return frame


def treatments(profile):
    return {gap.treatment for gap in profile.gaps if "p" in gap.columns}


def test_short_gaps():
    frame = days()
    empty = read_profile(lose(frame, slice(40, 43), "empty"))
    assert empty["p"][39:44] == pytest.approx(np.linspace(frame.p[39], frame.p[43], 5))
    absent = read_profile(lose(frame, slice(40, 43), "absent"))
    assert absent.edges[40] - absent.edges[39] == 3600
    for profile, treatment in ((empty, "interpolated"), (absent, "held")):
        assert [(g.start, g.duration, g.treatment) for g in profile.gaps] == [
            (36000, 2700, treatment)
        ]
        assert "45 min from 2024-06-01 10:00" in profile.warnings[0]


@pytest.mark.parametrize("count", [1, 20])
def test_empty_nights_are_zero_and_count_as_time(count):
    frame = days(count)
    profile = read_profile(lose(frame, frame.p == 0, "empty"))
    assert np.array_equal(profile["p"], frame.p) and profile.duration == count * 86400
    assert treatments(profile) == {"night"}


@pytest.mark.parametrize("numeric", [False, True])
def test_absent_nights(numeric):
    frame = days()
    if numeric:
        frame["time"] = np.arange(len(frame)) * 900
    profile = read_profile(lose(frame, frame.p == 0, "absent"))
    assert np.array_equal(profile["p"], frame.p[25 : 19 * DAY + 72])
    assert treatments(profile) == {"night"}


@pytest.mark.parametrize("how", ["empty", "absent"])
def test_an_outage_is_filled_day_by_day(how):
    frame = days()
    profile = read_profile(lose(frame, slice(8 * DAY, 12 * DAY), how))
    noons = profile["p"][48::DAY]
    assert noons[8:12].tolist() == [5060, 5070, 5120, 5130]
    assert profile.duration == 20 * 86400 and treatments(profile) == {"filled"}
    assert "4 days from 2024-06-09" in profile.warnings[0]


def test_a_lost_daytime_is_no_night():
    frame = days()
    profile = read_profile(lose(frame, slice(5 * DAY + 20, 5 * DAY + 76), "empty"))
    assert profile["p"][5 * DAY + 48] == 5040


def test_a_steady_load_has_no_nights():
    frame = days().assign(p=4000.0)
    assert read_profile(lose(frame, slice(DAY - 12, DAY + 20), "empty"))["p"].min() == 4000


@pytest.mark.parametrize("how", ["empty", "absent"])
def test_the_other_rules(how):
    frame = lose(days(), slice(8 * DAY, 12 * DAY), how)
    skipped = read_profile(frame, gaps="skip")
    assert skipped.duration == 16 * 86400 and skipped.calendar[8 * DAY] == 12 * 86400
    zeroed = read_profile(frame, gaps="zero")
    assert zeroed["p"][8 * DAY : 12 * DAY].max() == 0 and zeroed["t_ambient"].min() == 15
    held = read_profile(lose(days(), slice(48, 3 * DAY), how), gaps="hold")
    assert held["p"][held.row_at(2 * 86400)] == days().p[47]
    with pytest.raises(InputError, match=r"p is missing for 4 days from 2024-06-09"):
        read_profile(frame, gaps="refuse")


def test_an_outage_that_outweighs_the_data_is_cut():
    frame = days(4)
    frame.loc[2 * DAY :, "time"] += pd.Timedelta(days=20_000)
    profile = read_profile(frame)
    assert profile.duration == 4 * 86400 and np.array_equal(profile["p"], frame.p)
    assert profile.when(2 * 86400).startswith(str(frame.time[2 * DAY]))


def test_a_gap_in_the_ambient_cuts_no_time():
    frame = days(1)
    frame.loc[10:80, "t_ambient"] = np.nan
    assert np.array_equal(read_profile(frame)["p"], frame.p)


def test_a_drive_has_no_nights_and_its_outage_is_cut():
    frame = pd.DataFrame({"time": np.arange(1800.0), "torque": 50.0, "speed": 3000.0})
    frame.loc[600:1199, "torque"] = np.nan
    profile = read_profile(frame)
    assert profile.duration == 1200 and [gap.treatment for gap in profile.gaps] == ["skipped"]


def test_a_few_long_rows_hold():
    time = np.append(np.arange(100.0), 7300 + np.arange(100.0))
    profile = read_profile(pd.DataFrame({"time": time, "p": 1000.0}))
    assert profile.duration == 7400 and not profile.gaps
    assert "up to 7201 s" in profile.warnings[0]


def test_a_counter_across_nights_and_an_outage():
    frame = days()
    counter = 1e6 + np.append(0, np.cumsum(frame.p)[:-1]) / 4
    log = pd.DataFrame({"time": frame.time, "E-Total [Wh]": counter})
    awake = (frame.p > 0) | (frame.p.shift() > 0)
    profile = read_profile(log[awake & (frame.index // DAY != 10)])
    assert profile["p"][23::DAY][9:12] == pytest.approx([5090, 5090, 5110])
    assert profile["p"][profile.row_at(18 * 3600)] == 0


def test_negative_irradiance_is_zero(read):
    profile = read("time,ghi\n0,-2.5\n60,300\n")
    assert profile["ghi"].tolist() == [0, 300] and "down to -2.5" in profile.warnings[0]


@pytest.mark.parametrize(("night", "rows"), [(0.0, 24), (500.0, 14)])
def test_a_single_day_that_stops_early_keeps_its_night_only_if_it_is_solar(night, rows):
    power = [night] * 7 + [400, 900, 1500, 2000, 2200, 2300, 2200] + [np.nan] * 10
    time = pd.date_range("2024-06-01", periods=24, freq="h")
    profile = read_profile(pd.DataFrame({"time": time, "p": power}), t_ambient=20)
    assert len(profile) == rows
    assert profile["p"].sum() == np.nansum(power)
    assert [gap.treatment for gap in profile.gaps] == ["skipped" if night else "zero"]


def test_an_idle_row_needs_no_power_factor(read):
    rows = [f"{10 * k},{'20,0.9,0.8' if k < 30 else '0,,'}\n" for k in range(60)]
    profile = read("time,current,cos_phi,modulation_index\n" + "".join(rows))
    assert profile.duration == 600 and profile["current"].mean() == 10


def test_a_long_row_in_a_short_dated_table_holds(read):
    rows = [f"2024-06-01 00:{minute:02},{1000 + minute}\n" for minute in (0, 1, 2, 3, 13, 14)]
    assert read("time,p\n" + "".join(rows)).duration == 900
