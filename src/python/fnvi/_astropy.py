"""Astropy's quantities, coordinates and tables. It is optional, and whoever has one of those has loaded it."""

import sys
from typing import Any

# The service knows these by name. Any other is written in SI units, where a Gyr would not be 1000 Myr exactly.
USUAL_UNITS = frozenset(
    "Mpc kpc pc AU km m Gyr Myr kyr yr d s solMass jupiterMass earthMass kg deg rad arcmin arcsec mas uas".split())


def _is(value: Any, module: str, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(f"astropy.{module}"), kind, ()))


def is_quantity(value: Any) -> bool:
    return _is(value, "units", "Quantity")


def is_unit(value: Any) -> bool:
    return _is(value, "units", "UnitBase")


def is_table(value: Any) -> bool:
    return _is(value, "table", "Table")


def is_coordinate(value: Any) -> bool:
    return _is(value, "coordinates", "SkyCoord") or _is(value, "coordinates", "BaseCoordinateFrame")


def unit_text(unit: Any) -> str:
    """As the service reads it, and empty for a plain number."""
    if not hasattr(unit, "bases"):
        return str(unit)
    if not all(base.name in USUAL_UNITS for base in unit.bases):
        unit = unit.decompose()
    factors = [base.name + ("" if power == 1 else f"^{power}") for base, power in zip(unit.bases, unit.powers)]
    return " ".join(factors if unit.scale == 1 else [repr(float(unit.scale)), *factors])


def quantity_text(number: float, unit: Any) -> float | str:
    """As in "5.0 Gyr". A unit's own factor goes into the number."""
    scale, _, rest = unit_text(unit).partition(" ")
    if scale[:1].isdigit():
        return f"{number * float(scale)!r} {rest}" if rest else number * float(scale)
    return f"{number!r} {scale} {rest}".strip() if scale else number


def on_the_sky(coordinate: Any) -> dict[str, Any]:
    """Its values under the Gaia archive's names. Astropy gives 0 for a motion that it lacks; here that is left out."""
    motion = type(coordinate.data.differentials.get("s")).__name__
    icrs = sys.modules["astropy.coordinates"].SkyCoord(coordinate).icrs
    icrs.set_representation_cls("spherical", "sphericalcoslat")
    values = {"ra": icrs.ra, "dec": icrs.dec}
    if icrs.distance.unit.physical_type == "length":
        values["distance"] = icrs.distance
    if motion not in ("NoneType", "RadialDifferential"):
        values.update(pmra=icrs.pm_ra_cosdec, pmdec=icrs.pm_dec)
    if motion != "NoneType" and not motion.startswith("UnitSpherical"):
        values["radial_velocity"] = icrs.radial_velocity
    return values


def to_frame(columns: Any) -> tuple[Any, dict[str, str]]:
    """A Table, or a mapping of columns, as a DataFrame and the units of its columns."""
    from astropy.table import Table

    flat = {}
    for name, column in columns.items():
        flat.update(on_the_sky(column) if is_coordinate(column) else {name: column})
    whole = Table(flat)
    whole.convert_bytestring_to_unicode()
    units = {name: unit_text(column.unit) for name, column in whole.items() if getattr(column, "unit", None)}
    return whole.to_pandas(), units
