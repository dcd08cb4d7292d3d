"""The explorer without a browser: its case file against the mapping written out by hand."""

import gzip
import io
from datetime import UTC, datetime

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st

from pearl_nb import load_case, simulate
from pearl_nb.files import bundled
from pearl_nb.inputs.mapping import read_mapping
from pearl_nb.inputs.sources import locate
from pearl_nb.widgets import Explorer
from pearl_nb.widgets.form import case_file

DAY = bundled() / "data" / "measured-day.csv"
GRID = b"time,p,t_ambient\n0,3000,25\n600,200,25\n1200,2500,30\n"
COOLINGS = {
    "air": {"interface": {"r": [1.2], "tau": [0.6]}, "sink": {"r": [0.2, 0.6], "tau": [20, 400]}},
    "liquid": {"interface": {"r": [0.08], "tau": [0.5]}, "sink": {"r": [0.025], "tau": [6]}},
}


@pytest.fixture
def explorer(monkeypatch):
    """With `lives`, the lives that it has shown. Drawing is slow, and left to the browser test."""
    monkeypatch.setattr("pearl_nb.widgets.view.png", lambda figure: b"picture")
    lives = []

    def watched(case):
        lives.append((result := simulate(case)).life_years)
        return result

    made = Explorer(watched, DAY, COOLINGS)
    made.lives = lives
    return made


def upload(explorer, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    explorer.upload.value = (file | {"last_modified": datetime.now(UTC)},)


def pick(explorer, values):
    for path, value in values.items():
        explorer.form.fields[path].value = value


def shown(explorer):
    return BeautifulSoup(explorer.text.value + explorer.download.value, "html.parser")


def life_beside(explorer, folder, name, content):
    (folder / name).write_bytes(content)
    (folder / "downloaded.yaml").write_text(explorer.case_file, encoding="utf-8")
    return simulate(load_case(folder / "downloaded.yaml")).life_years


def test_it_starts_as_the_measured_day(explorer):
    expected = simulate(load_case("measured-day"))
    assert explorer.lives == [expected.life_years]
    assert all(text in shown(explorer).text for text in (expected.headline(), *expected.warnings))


def test_a_road_speed_brings_up_the_drive(explorer):
    upload(explorer, "wltc.csv", (bundled() / "data" / "wltc-class3b.csv").read_bytes())
    assert "a motor needs three phases" in shown(explorer).text
    converter = {"switching_frequency": 1e4, "topology": "three-phase"}
    pick(explorer, {"device": "igbt-650v-200a", "cooling": "liquid", "profile.t_ambient": 65})
    pick(explorer, {"lifetime": "semikron-baseplate"})
    pick(explorer, {f"converter.{name}": value for name, value in converter.items()})
    pick(explorer, {"converter.modulation": "svm"})
    assert explorer.lives[-1] == simulate(load_case("drive-cycle")).life_years


def test_a_kept_profile_gives_what_a_fresh_reading_does(explorer, tmp_path):
    content = b"time,p\n0,3000\n600,\n1200,200\n1800,2500\n"
    upload(explorer, "log.csv", content)
    for change in ({"converter.dc_voltage": 380}, {"profile.t_ambient": 35}, {"lifetime": "lesit"}):
        pick(explorer, change)
        assert life_beside(explorer, tmp_path, "log.csv", content) == explorer.lives[-1]
        assert "gap in p" in shown(explorer).text and "not used" not in shown(explorer).text
    assert len(set(explorer.lives)) == 5


def packed(kind):
    stream, frame = io.BytesIO(), pd.read_csv(io.BytesIO(GRID))
    getattr(frame, f"to_{kind}")(stream, index=False)
    return stream.getvalue()


FILES = {
    "log.csv.gz": lambda: gzip.compress(GRID),
    "log.xlsx": lambda: packed("excel"),
    "log.parquet": lambda: packed("parquet"),
    "miami.tm2": lambda: locate("pvlib:12839.tm2").read_bytes(),
    "tj.csv": lambda: b"time,tj_igbt,tj_diode\n0,40,40\n5,100,80\n10,50,45\n",
    "direct.csv": lambda: b"time,current,cos_phi,modulation_index\n0,10,1,0.8\n60,2,0.9,0.8\n",
    "~Süd #1, $x$ & 'y'.csv": lambda: GRID,
    "case.yaml": lambda: GRID,
    "1e4": lambda: GRID,
}


@pytest.mark.parametrize("name", FILES)
def test_the_download_gives_the_same_life_beside_the_upload(explorer, tmp_path, name):
    content = FILES[name]()
    upload(explorer, name, content)
    assert len(explorer.lives) == 2, shown(explorer).text
    assert life_beside(explorer, tmp_path, name, content) == explorer.lives[1] != explorer.lives[0]
    assert shown(explorer).a["download"] != name


@pytest.mark.parametrize("content", [GRID, b"time,p\n0,1\n1,<u>x\n2,1\n3,1\n", b""])
def test_a_name_stays_text_and_is_never_a_path(explorer, tmp_path, content):
    upload(explorer, f"{tmp_path}/<u>log.csv", content)
    page = shown(explorer)
    assert "<u>log.csv" in page.text and not page.u
    assert "uploaded-profile" not in page.text and "pearl-explorer" not in page.text
    assert not list(tmp_path.iterdir())


@given(name=st.text(st.characters(categories="LNPS") | st.just(" "), min_size=1))
def test_any_name_survives_the_case_file(tmp_path, name):
    (tmp_path / "case.yaml").write_text(case_file({"profile": {}}, f"./{name}"), encoding="utf-8")
    assert read_mapping(tmp_path / "case.yaml") == {"profile": {"file": f"./{name}"}}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("converter.dc_voltage=900", "900"),
        ("converter.paralel=2", "Did you mean 'parallel'"),
        ("converter.parallel=0", "parallel"),
        ("converter=3", "mapping"),
        ("cooling.sink.r.0=1", "Give it whole"),
        ("profile.file=other.csv", "the file is the upload"),
        ("profile.colums.p=P", "Did you mean 'columns'"),
        ("profile.source=P", "unknown key"),
        ("nonsense", "FIELD=VALUE"),
    ],
)
def test_a_refusal_takes_the_place_of_the_life_the_figure_and_the_download(explorer, more, message):
    explorer.form.more.value = more
    text = shown(explorer).text
    assert text.startswith("Refused") and message in text and "Life:" not in text
    assert not (explorer.picture.value or explorer.download.value or explorer.case_file)
    explorer.form.more.value = ""
    assert "Life:" in shown(explorer).text and explorer.picture.value


def test_more_fields_name_a_header_and_change_a_named_device(explorer):
    upload(explorer, "log.csv", GRID.replace(b",p,", b",Box 7,"))
    assert "profile.columns" in shown(explorer).text
    factor = "device.chips.diode.lifetime_factor"
    explorer.form.more.value = f"profile.columns.p=Box 7\n{factor} = 1e-2"
    frame = pd.read_csv(io.BytesIO(GRID))
    expected = simulate(load_case("measured-day", profile=frame, changes={factor: 0.01}))
    assert explorer.lives[-1] == expected.life_years
