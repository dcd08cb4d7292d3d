import gzip
import json

import numpy as np
import pandas as pd
import pvlib
import pytest

from pearl_nb import read_profile
from pearl_nb.inputs.sources import locate


def sun_mismatch(profile, shift=0.0):
    """How far ghi is from dhi + dni·cos(zenith), with the sun at each row's middle."""
    middles = profile.origin + pd.to_timedelta(profile.time + profile.step / 2 + shift, unit="s")
    site = profile.site
    zenith = pvlib.solarposition.ephemeris(middles, site.latitude, site.longitude)["zenith"]
    beam = profile["dni"] * np.maximum(np.cos(np.radians(zenith.to_numpy())), 0)
    return np.abs(profile["ghi"] - profile["dhi"] - beam).mean()


def assert_sun_agrees(profile, shift):
    assert sun_mismatch(profile) < min(sun_mismatch(profile, s) for s in (-shift, shift))


@pytest.mark.parametrize("name", ["723170TYA.CSV", "703165TY.csv", "12839.tm2"])
def test_typical_years(name):
    profile = read_profile(f"pvlib:{name}")
    assert np.array_equal(profile.edges, np.arange(8761) * 3600) and not profile.gaps
    assert (profile.origin.month, profile.origin.day, profile.origin.hour) == (1, 1, 0)
    assert_sun_agrees(profile, 1200)
    if name.endswith("tm2"):
        assert profile["t_ambient"][:2].tolist() == [20.0, 20.6]
        assert profile["wind_speed"][0] == 6.7


def test_a_city_of_two_words_in_a_packed_file(write):
    lines = locate("pvlib:12839.tm2").read_text().splitlines()[:25]
    text = "\r\n".join(lines).replace("MIAMI      ", "MIAMI BEACH")
    profile = read_profile(write(gzip.compress(text.encode()), "weather.bin"))
    assert len(profile) == 24 and profile.site.latitude == 25.8


EPW = (
    "LOCATION,Town,-,X,made up,0,48.0,11.0,1.0,500\n"
    + "COMMENTS\n" * 7
    + "".join(
        f"1999,6,1,{hour},60,?,{t},5,50,99000,0,0,300,{ghi},0,0,0,0,0,0,0,2" + ",0" * 13 + "\n"
        for hour, t, ghi in ((11, 20, 100), (12, 99.9, 9999), (13, 22, 300))
    )
)
PVGIS = {
    "inputs": {"location": {"latitude": 48.0, "longitude": 11.0, "elevation": 500}},
    "outputs": {
        "hourly": [
            {"time": f"19990601:{9 + k:02}30", "G(i)": 100 * (k + 1), "T2m": 20 + k, "Int": 0}
            for k in range(3)
        ]
    },
    "meta": {"inputs": {}},
}
NSRDB = (
    "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
    "NSRDB,1,48.0,11.0,1,500,1\nYear,Month,Day,Hour,Minute,GHI,Temperature\n"
) + "".join(f"1999,6,1,{10 + k},30,{100 * (k + 1)},{20 + k}\n" for k in range(3))
SOLARANYWHERE = (
    '0,Town,NA,1,48.0,11.0,500,"Type: Timeseries / LatLon Resolution: 0.01 / '
    'Averaging Method: End of Period"\n'
    "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,AmbientTemperature (deg C)\n"
) + "".join(f"06/01/1999 {11 + k}:00,{100 * (k + 1)},{20 + k}\n" for k in range(3))
BSRN = (
    "*U0001\n 21  6 1999  1\n*U0004\n -1 -1 -1\n 13  2\naddress\n"
    + "XXX".ljust(21) + "XXX\n" + "XXX".ljust(16) + "XXX\n"
    + " 138.000 191.000  500 XXXXX\n -1 -1 -1\n   0  1  -1 -1\n*U0100\n"
) + "".join(
    f"  1 {540 + 60 * k:4}   {100 * (k + 1):4}   0.1    0    0      0   0.1    0    0\n"
    f"              0   0.1    0    0    300   0.1  300  300    {20.0 + k:5} {50.0:5} {990:4}\n"
    for k in range(3)
)  # fmt: skip


@pytest.mark.parametrize(
    "text",
    [EPW, json.dumps(PVGIS), NSRDB, SOLARANYWHERE, BSRN],
    ids=["EPW", "PVGIS", "NSRDB", "SolarAnywhere", "BSRN"],
)
def test_the_same_three_hours_in_each_format(write, text):
    profile = read_profile(write(text, "weather.txt", "utf-8-sig"))
    assert profile.origin == pd.Timestamp("1999-06-01 09:00Z") and profile.duration == 10800
    assert profile["ghi" if "ghi" in profile else "poa"].tolist() == [100, 200, 300]
    assert profile["t_ambient"].tolist() == [20, 21, 22]
    assert dict(profile.site) == {"latitude": 48, "longitude": 11, "altitude": 500}


def test_raw_midc_with_more_cells_than_headers(read):
    head = ",Year,DOY,CST,Global (stdev) [W/m^2],Global Horizontal [W/m^2],CHP1 Temp [deg C]\n"
    rows = [f"0,2019,32,{t},0.1,{g},40,-7999\n" for t, g in ((1159, 10), (1200, -7999), (1201, 30))]
    profile = read(head + "".join(rows))
    assert {n: v.tolist() for n, v in profile.columns.items()} == {"ghi": [10, 20, 30]}
    assert profile.origin == pd.Timestamp("2019-02-01 11:59-06:00")


@pytest.mark.parametrize(
    ("name", "rows", "column", "total", "ambient"),
    [
        ("weather/pvgis_tmy_45_8.csv", 8760, "ghi", 1_435_861, 13.564),
        ("weather/pvgis_tmy_45_8.epw", 8760, "ghi", 1_435_861, 13.564),
        ("weather/pvgis_hourly_2016.csv", 14, "poa", 68.23, 4.039),
        ("weather/nsrdb_psm3.csv", 17_520, "ghi", 3_497_704, 8.076),
        ("weather/surfrad_slv16001.dat", 1440, "ghi", 203_705.1, -13.729),
        ("weather/midc_20181014.txt", 1440, "ghi", 185_418.1, -6.731),
        ("loggers/sma_webui_5min.csv", 4032, "p", 7_206_035, None),
        ("loggers/enphase_hourly.csv", 16_296, "p", 10_254_891, None),
        # Its last 131 rows are empty, from 13:05 on, and end the day at zero.
        ("loggers/sungrow_5min.csv", 288, "p", 82_564, None),
        ("loggers/sma_sunnybeam_10min.csv", 144, "p", 2211 * 6, None),
    ],
)
def test_real_files(real_files, name, rows, column, total, ambient):
    profile = read_profile(real_files / name)
    assert len(profile) == rows
    assert profile[column].sum() == pytest.approx(total, abs=0.05)
    if ambient is not None:
        assert profile["t_ambient"].mean() == pytest.approx(ambient, abs=5e-4)
    if "dni" in profile:
        assert_sun_agrees(profile, 1200)


def test_real_years_and_drives(real_files):
    for name, rows, kwh in (
        ("midc_los_angeles_2013", 525_600, 1888),
        ("dtu_lyngby_2016", 527_040, 1010),
    ):
        profile = read_profile(real_files / f"years/{name}_1min.parquet")
        assert len(profile) == rows
        assert profile["ghi"].sum() / 6e4 == pytest.approx(kwh, rel=0.003)
    assert len(read_profile(real_files / "years/hope_melpitz_1s_one_hour.parquet")) == 3601
    wltp, sheet = (read(real_files / "drives/WLTP.xlsx") for read in (read_profile, pd.read_excel))
    names = ["torque", "speed", "current", "cos_phi", "p", "modulation_index"]
    assert np.array_equal(np.transpose([wltp[name] for name in names]), sheet.iloc[:, 1:])
    trip = read_profile(real_files / "drives/bmw_i3_TripA01.csv")
    assert len(trip) == 10_090 and trip["road_speed"][-1] == pytest.approx(20.14 / 3.6)


def test_a_pvgis_table_without_its_first_lines_says_what_it_has_lost(tmp_path):
    rows = "".join(f"20050101:{hour:02}00;5;{10 * hour}\n" for hour in range(24))
    (tmp_path / "cut.csv").write_text("time(UTC);T2m;G(h)\n" + rows)
    assert "looks like a PVGIS" in " ".join(read_profile(tmp_path / "cut.csv").warnings)
    assert not read_profile(tmp_path / "cut.csv", stamps="middle").warnings
