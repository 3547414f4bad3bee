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

from ._errors import RequestError

Request = Mapping[str, Any] | str | os.PathLike[str] | None

BUILT_IN_NAME = re.compile(r"[A-Za-z][a-z]{2,}([-_][A-Za-z0-9]+)*")

# The keys within these are the user's own names.
NAMED_BY_USER = ("start", "direction", "observe", "parameters", "definitions", "points", "axes", "map", "modulo", "box")


def camel_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])_([a-z])", lambda match: match[1].upper(), name)


def merged(request: Request, fields: Mapping[str, Any]) -> dict[str, Any]:
    """A request, or its file, with some fields put in or replaced."""
    given = request or {}
    base = given if isinstance(given, Mapping) else json.loads(Path(given).read_text(encoding="utf-8-sig"))
    whole = {**_spelt(base), **_spelt(fields)}
    if isinstance(system := whole.get("system"), str):
        whole["system"] = {"name" if BUILT_IN_NAME.fullmatch(system) else "potential": system}
    if isinstance(axes := whole.get("axes"), Mapping):
        whole["axes"] = [_axis(variable, extent) for variable, extent in axes.items()]
    return whole


def to_json(request: Mapping[str, Any]) -> bytes:
    return json.dumps(_plain(request, "")).encode()


def to_table(starts: Any, columns: Sequence[str] | None) -> bytes:
    """A path, a DataFrame, an array or a mapping of columns, as a file that the service reads."""
    if isinstance(starts, (str, os.PathLike)):
        return Path(starts).read_bytes()
    frame = pandas.DataFrame(starts)
    if columns is not None and set(columns) <= set(frame.columns):
        frame = frame[list(columns)]
    elif columns is not None:
        if len(columns) != frame.shape[1]:
            raise RequestError({"columns": [f"There are {len(columns)} names, and {frame.shape[1]} columns."]})
        frame = frame.set_axis(list(columns), axis=1)
    if not all(isinstance(name, str) for name in frame.columns):
        raise RequestError({"columns": ["Name the array's columns, as in columns=['x', 'px']."]})

    # The service skips a blank row, and the results would no longer line up with the starts.
    if len(blank := frame.index[frame.isna().all(axis=1)]) > 0:
        raise RequestError({"starts": [f"Row {blank[0]} has no values. Remove it, or fill it in."]})

    # The shortest decimal of a single-precision number is another double.
    frame = frame.astype({name: float for name, kind in frame.dtypes.items() if kind in ("float16", "float32")})
    labelled = not frame.index.equals(pandas.RangeIndex(len(frame))) or frame.index.name is not None
    return str(frame.to_csv(index=labelled, quoting=csv.QUOTE_NONNUMERIC)).encode()


def _spelt(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {
        camel_case(name): _spelt(value) if isinstance(value, Mapping) and name not in NAMED_BY_USER else value
        for name, value in fields.items()}


def _axis(variable: str, extent: Any) -> dict[str, Any]:
    if extent is None or numpy.ndim(extent) == 0:
        return {"variable": variable, "count": extent}
    if not isinstance(extent, (tuple, list)) or len(extent) not in (2, 3):
        raise RequestError({f"axes.{variable}": ["Give a count, (min, max, count), or (min, max) for a sample."]})
    return {"variable": variable, **dict(zip(("min", "max", "count"), extent))}


def _plain(value: Any, field: str) -> Any:
    if isinstance(value, pandas.Series) and value.index.inferred_type == "string" and field != "vary.values":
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
