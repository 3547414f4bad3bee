"""From Python's ways of saying things to the API's."""

import csv
import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy
import pandas

from . import _astropy
from ._errors import RequestError

Request = Mapping[str, Any] | str | os.PathLike[str] | None

BUILT_IN_NAME = re.compile(r"[A-Za-z][a-z]{2,}([-_][A-Za-z0-9]+)*")

# The keys within these are the user's own names.
NAMED_BY_USER = (
    "start", "direction", "observe", "parameters", "definitions", "points", "axes", "map", "modulo", "box", "models",
    "tables", "equilibrium")


def camel_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])_([a-z])", lambda match: match[1].upper(), name)


def merged(request: Request, fields: Mapping[str, Any]) -> dict[str, Any]:
    """A request, or its file, with some fields put in or replaced."""
    given = request or {}
    base = given if isinstance(given, Mapping) else json.loads(Path(given).read_text(encoding="utf-8-sig"))
    folder = Path() if isinstance(given, Mapping) else Path(given).parent
    whole = {**_spelt(base, folder), **_spelt(fields, Path())}
    if isinstance(system := whole.get("system"), str):
        whole["system"] = {"name" if BUILT_IN_NAME.fullmatch(system) else "potential": system}
    if isinstance(axes := whole.get("axes"), Mapping):
        whole["axes"] = [_axis(variable, extent) for variable, extent in axes.items()]
    return whole


def to_json(request: Mapping[str, Any]) -> bytes:
    return json.dumps(_plain(request, "")).encode()


def to_table(starts: Any, columns: Sequence[str] | None) -> bytes:
    """A path, a DataFrame, a Table, a SkyCoord, an array or a mapping of columns, as a file for the service."""
    if isinstance(starts, (str, os.PathLike)):
        return Path(starts).read_bytes()
    frame, units = _with_units(starts)
    if columns is not None and set(columns) <= set(frame.columns):
        frame = frame[list(columns)]
    elif columns is not None:
        if len(columns) != frame.shape[1]:
            raise RequestError({"columns": [f"There are {len(columns)} names, and {frame.shape[1]} columns."]})
        units = {new: units.get(old, "") for old, new in zip(frame.columns, columns)}
        frame = frame.set_axis(list(columns), axis=1)
    if not all(isinstance(name, str) for name in frame.columns):
        raise RequestError({"columns": ["Name the array's columns, as in columns=['x', 'px']."]})

    # The service skips a blank row, and the results would no longer line up with the starts.
    if len(blank := frame.index[frame.isna().all(axis=1)]) > 0:
        raise RequestError({"starts": [f"Row {blank[0]} has no values. Remove it, or fill it in."]})

    # The shortest decimal of a single-precision number is another double.
    frame = frame.astype({name: float for name, kind in frame.dtypes.items() if kind in ("float16", "float32")})
    labelled = not frame.index.equals(pandas.RangeIndex(len(frame))) or frame.index.name is not None
    frame = frame.rename(columns={name: f"{name} [{unit}]" for name, unit in units.items() if unit})
    return str(frame.to_csv(index=labelled, quoting=csv.QUOTE_NONNUMERIC)).encode()


def _spelt(fields: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    def spelt(name: str, value: Any) -> Any:
        if name == "models" and isinstance(value, Mapping):
            return {model: _model_text(model, given, folder) for model, given in value.items()}
        return _spelt(value, folder) if isinstance(value, Mapping) and name not in NAMED_BY_USER else value

    return {camel_case(name): spelt(name, value) for name, value in fields.items()}


def _model_text(name: str, model: Any, folder: Path) -> Any:
    """A path or "@file" is that file's text. It is looked for beside the request's file, and then here."""
    if isinstance(model, str) and model.startswith("@"):
        model = folder / model[1:] if (folder / model[1:]).exists() else Path(model[1:])
    if not isinstance(model, os.PathLike):
        return model
    try:
        return Path(model).read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise RequestError({f"system.models.{name}": [f"{os.fspath(model)}: {error.strerror}."]}) from None


def _with_units(starts: Any) -> tuple[pandas.DataFrame, dict[Any, str]]:
    if _astropy.is_coordinate(starts):
        starts = _astropy.on_the_sky(starts.reshape(-1))
    if _astropy.is_quantity(starts):
        frame = pandas.DataFrame(starts.value)
        return frame, dict.fromkeys(frame.columns, _astropy.unit_text(starts.unit))
    if _astropy.is_table(starts) or (isinstance(starts, Mapping) and any(
            _astropy.is_coordinate(each) or _astropy.is_unit(getattr(each, "unit", None)) for each in starts.values())):
        return _astropy.to_frame(starts)
    return pandas.DataFrame(starts), {}


def _axis(variable: str, extent: Any) -> dict[str, Any]:
    if not isinstance(extent, (tuple, list)) and numpy.ndim(extent) == 0:
        return {"variable": variable, "count": extent}
    if not isinstance(extent, (tuple, list)) or len(extent) not in (2, 3):
        raise RequestError({f"axes.{variable}": ["Give a count, (min, max, count), or (min, max) for a sample."]})
    return {"variable": variable, **dict(zip(("min", "max", "count"), extent))}


def _plain(value: Any, field: str) -> Any:
    if _astropy.is_quantity(value) and value.isscalar:
        return _astropy.quantity_text(_plain(float(value.value), field), value.unit)
    if _astropy.is_unit(value):
        return _astropy.unit_text(value)
    if _astropy.is_coordinate(value):
        value = _astropy.on_the_sky(value)
    elif _astropy.is_quantity(value):
        value = list(value)
    elif _astropy.is_unit(getattr(value, "unit", None)):
        value = list(value.quantity)
    elif isinstance(value, pandas.Series) and value.index.inferred_type == "string" and field != "vary.values":
        value = value.to_dict()
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {name: _plain(each, f"{field}.{name}".lstrip(".")) for name, each in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(each, f"{field}[{i}]") for i, each in enumerate(value)]
    if isinstance(value, float) and not numpy.isfinite(value):
        raise RequestError({field: [f"Must be a finite number, not {value}."]})

    # Anything else, such as a SymPy expression or a Fraction, prints as a formula.
    return value if value is None or isinstance(value, (str, int, float)) else str(value)
