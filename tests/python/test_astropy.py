"""The stars are made up. Astropy's own Galactocentric frame says where they are."""

import subprocess
import sys

import fnvi
import numpy
import pytest
from astropy import units as u
from astropy.coordinates import Galactocentric, SkyCoord
from astropy.table import MaskedColumn, QTable, Table

pytestmark = pytest.mark.filterwarnings("ignore::fnvi.FnviWarning")

UNITS = {"length": u.kpc, "velocity": u.km / u.s, "mass": u.Msun}
HALO = {"system": {"potential": "220^2/2*log(1 + x^2 + y^2 + z^2)", "units": UNITS}, "time": 50 * u.Myr}
STARS = SkyCoord(
    l=[20, 250] * u.deg, b=[-30, 5] * u.deg, distance=[900, 4000] * u.pc, pm_l_cosb=[3, -1] * u.mas / u.yr,
    pm_b=[-2, 4] * u.mas / u.yr, radial_velocity=[40, -90] * u.km / u.s, frame="galactic")
STATES = STARS.transform_to(Galactocentric())


def test_quantities_and_a_model_file_make_an_orbit(client, tmp_path):
    (tmp_path / "point.ini").write_text("[Potential]\ntype=Plummer\nmass=1e10\nscaleRadius=0\n")
    for model in (tmp_path / "point.ini", f"@{tmp_path}/point.ini"):
        result = client.orbit(
            system={"models": {"my_model": model}, "units": UNITS}, time=1 * u.Gyr,
            start={"x": (2 * u.kpc).to(u.Mm), "vy": 100 * u.km / u.s})
        assert result.energy == pytest.approx(5000 - 4.300917270036279e4 / 2, rel=1e-12)
    with pytest.raises(fnvi.RequestError, match="system.models.m"):
        client.orbit(system={"models": {"m": "@missing.ini"}})
    with pytest.raises(fnvi.RequestError, match="must be a length"):
        client.orbit(HALO, start={"x": 1 * u.Gyr})


def test_axes_and_sweeps_take_quantities(client):
    grid = {**HALO, "axes": {"x": (1 * u.kpc, 3000 * u.pc, 2)}, "start": {"vy": 200}}
    sweep = client.sweep(grid=grid, vary={"z": [100, 200] * u.pc})
    assert [point["value"] for point in sweep.points] == [0.1, 0.2]
    assert list(client.result(sweep.points[0]["jobId"]).to_astropy()["x"].to_value(u.pc)) == [1500, 2500]


@pytest.mark.parametrize("starts", [
    STARS, STATES, QTable({"name": ["a", "b"], "where": STARS}),
    {name: getattr(STATES, own).si for name, own in zip("x y z vx vy vz".split(), "x y z v_x v_y v_z".split())}])
def test_stars_in_any_form_start_where_astropy_puts_them(client, starts):
    cells = client.grid(HALO, starts=starts).to_astropy()
    assert u.allclose(cells["x"], STATES.x, rtol=1e-9)
    assert u.allclose(cells["pz"], STATES.v_z, rtol=1e-9)


def test_a_star_without_a_radial_velocity_gets_none(client):
    assert client.orbit(HALO, start=STARS[1]).start["py"] == pytest.approx(STATES.v_y[1].value, rel=1e-9)
    star = SkyCoord(1 * u.deg, 2 * u.deg, 3 * u.kpc, pm_ra_cosdec=1 * u.mas / u.yr, pm_dec=1 * u.mas / u.yr)
    with pytest.raises(fnvi.RequestError, match="needs radial_velocity"):
        client.orbit(HALO, start=star)


def test_a_masked_table_keeps_its_long_ids_through_its_draws(client):
    ids = [5853498713190525697, 5853498713190525699]
    table = Table({
        "source_id": ids, "ra": [1, 2] * u.deg, "dec": [3, 4], "parallax": [1, 2] * u.mas,
        "parallax_error": [10, 10] * u.uas, "pmra": [1, 1] * u.mas / u.yr, "pmdec": [2, 2] * u.mas / u.yr,
        "radial_velocity": MaskedColumn(numpy.float32([5, 6]), mask=[False, True], unit="km/s")})
    objects = client.grid(HALO, starts=table, draws=100).to_astropy("objects")
    assert list(objects["source_id"]) == ids
    assert list(objects["forbidden"]) == [0, 1]
    assert u.allclose(objects["parallax_p84"][0] - objects["parallax_p16"][0], 20 * u.uas, rtol=0.3)


def test_astropy_is_not_needed():
    script = "import sys, fnvi; sys.exit('astropy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
