import math
from fractions import Fraction

import fnvi
import numpy
import pandas
import pytest

PLANE = {"system": "oscillators-2d", "energy": 1, "audit": 0}


def test_a_map_comes_as_labelled_arrays_a_table_and_a_picture(client, tmp_path):
    result = client.grid(PLANE, axes={"x": numpy.int64(60), "px": (-1.5, 1.5, 50)}, classify_by="dfnvi")
    assert result.chaotic_fraction == pytest.approx(0.47, abs=0.03)
    data, table = result.to_xarray(), result.to_pandas()
    assert dict(data.dfnvi.sizes) == {"px": 50, "x": 60}
    numpy.testing.assert_allclose(data.px, numpy.arange(-1.47, 1.5, 0.06), atol=1e-14)
    numpy.testing.assert_array_equal(data.dfnvi.values.ravel(), table.dfnvi)
    assert (table["class"] == "regular").sum() == result.counts["regular"]
    assert result._repr_png_()[0].startswith(b"\x89PNG")
    assert result.save("map.png", tmp_path / "a.pdf", width="8cm", notes=False).read_bytes().startswith(b"%PDF")
    assert client.result(result.job["id"]) == result


def test_a_short_run_is_undecided_and_one_in_periods_is_not(client):
    circles = {"system": "kepler", "points": [{"x": 1, "py": 1}, {"x": 4, "py": 0.5}]}
    with pytest.warns(fnvi.FnviWarning, match="undecided"):
        short = client.grid(circles, time=800 * math.pi)
    assert (short.undecided, short.chaotic_fraction_bounds) == (1, [0, 0.5])
    assert "undecided 1" in repr(short)
    assert list(short.to_pandas().undecided) == [0, 1]

    table = client.grid(circles, periods=200).to_pandas()
    numpy.testing.assert_allclose(table.endTime, [400 * math.pi, 3200 * math.pi], rtol=0.03)
    assert list(table.undecided) == [0, 0]


def test_starts_may_be_an_array_and_keep_their_bits(client):
    starts = numpy.random.default_rng(1).uniform(-0.5, 0.5, (20, 2)).astype("float32")
    table = client.grid(PLANE, starts=starts, columns=["x", "px"]).to_pandas()
    numpy.testing.assert_array_equal(table[["x", "px"]], starts)
    with pytest.raises(fnvi.RequestError, match="columns"):
        client.grid(PLANE, starts=starts)


def test_a_frames_other_columns_come_back_with_a_warning(client):
    stars = pandas.DataFrame(
        {"x": [0.27, 0.82], "source_id": [5853498713190525697, 1], "code": ["007", "12"], "note": ["=a, b", "NA"]},
        index=["#1", "two"])
    with pytest.warns(fnvi.FnviWarning, match="source_id") as caught:
        table = client.grid(PLANE, starts=stars).to_pandas().set_index("index")
    assert caught[0].filename == __file__
    pandas.testing.assert_frame_equal(table[stars.columns], stars, check_names=False)


def test_texts_that_look_like_numbers_stay_texts(client):
    stars = pandas.DataFrame({
        "x": [0.1, 0.2], "field": ["1.10", "1.1"], "plate": ["2E3", "-007"], "id": ["-4295806720123456789", None],
        "mass": [1e-7, 2.5]})
    with pytest.warns(fnvi.FnviWarning):
        table = client.grid(PLANE, starts=stars).to_pandas()
    pandas.testing.assert_frame_equal(table[stars.columns], stars.fillna(math.nan))


def test_xarray_has_names_outside_ascii_and_one_long_remark_pads_no_other(client):
    stars = pandas.DataFrame({"x": numpy.linspace(0.1, 0.2, 400), "φ": "é", "remarque à part": ""})
    stars.loc[7, "remarque à part"] = "très " * 6000 + "long"
    with pytest.warns(fnvi.FnviWarning):
        result = client.grid(PLANE, starts=stars)
    assert len(result.read("cells.nc")) < 200_000
    cells = result.to_xarray()
    for column in stars:
        assert list(cells[column].values) == list(stars[column])


def test_netrc_does_not_replace_the_key(client, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("default login ada password wrong\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    with fnvi.Client(client.url) as remote:
        # As for any address but loopback's.
        remote._connection._session.trust_env = True
        assert remote.systems() is not None


def test_starts_neither_vanish_nor_change_places(client):
    with pytest.raises(fnvi.RequestError, match="Row 1"):
        client.grid(PLANE, starts=numpy.array([[0.1, 0], [math.nan, math.nan]]), columns="x,px")
    frame = pandas.DataFrame({"px": [0.5], "x": [0.25]})
    assert client.grid(PLANE, starts=frame, columns=["x", "px"]).to_pandas().x[0] == 0.25
    assert client.orbit(system="oscillators-2d", energy=1, start=frame.iloc[0]).to_pandas().px[0] == 0.5


def test_every_kind_of_job_has_a_table(client):
    orbit = client.orbit(system="(x^2 + 4*y^2)/2", start={"x": Fraction(1, 2), "py": 1}, time=math.pi)
    assert float(orbit.to_xarray().x[-1]) == pytest.approx(-0.5, abs=1e-8)
    closed = client.periodic_orbit(system="(x^2 + 3*y^2)/2", energy=1, crossings=1, family={"to": 2, "max_members": 99})
    numpy.testing.assert_allclose(closed.to_pandas().period, 2 * math.pi / math.sqrt(3), rtol=1e-10)
    rest = client.equilibria(system="(x^2 - 1)^2 + y^2", box={"x": (-0.5, 2)}).to_pandas()
    assert list(rest.x) == pytest.approx([0, 1]) and list(rest.stable) == [False, True]
    sweep = client.sweep(grid={**PLANE, "axes": {"x": 30, "px": 30}}, vary={"energy": numpy.array([1, 4])})
    assert float(sweep.to_xarray().chaoticFraction.sel(energy=4)) == pytest.approx(0.944, abs=0.03)


@pytest.mark.parametrize("fields, field", [
    ({"indicators": ["sail"]}, "indicators[0]"),
    ({"system": "henon_heiles"}, "system.name"),
    ({"system": "x^2 + 2y"}, "system.potential"),
    ({"start": {"y": math.nan}}, "start.y"),
    ({"axes": {"x": numpy.arange(3)}}, "axes.x"),
])
def test_an_error_names_its_field(client, fields, field):
    with pytest.raises(fnvi.RequestError) as caught:
        client.grid({**PLANE, "axes": {"x": 3}}, **fields)
    assert list(caught.value.errors) == [field]
    assert str(caught.value).startswith(f"{field}: ")


def test_a_failed_job_and_a_wrong_key_say_why(client):
    with pytest.raises(fnvi.JobError, match="No orbit closed"):
        client.periodic_orbit(system="y^2/2 + x", energy=1, period=6)
    with pytest.raises(fnvi.ServiceError, match="FNVI_API_KEY"):
        fnvi.Client(client.url, "wrong").systems()
