import io
import os
import re
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas

from ._connection import Connection
from ._requests import camel_case

if TYPE_CHECKING:
    import xarray

MAIN_TABLES = ("cells.csv", "sweep.csv", "family.csv", "manifolds.csv", "series.csv", "equilibria.csv")
WIDTH_IN_NOTEBOOK = 640

# As the service writes one.
OUR_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?(E[+-]\d{2,3})?")


def _reads_back(text: Any, number: Any) -> bool:
    """Whether a number stands for all of its text. That is not so for 007, 1.10, or a long id as a float."""
    if not isinstance(text, str) or isinstance(number, str):
        return True
    return text == str(number) or (isinstance(number, float) and OUR_NUMBER.fullmatch(text) is not None)


def _carried(columns: list[str]) -> list[str]:
    """Those that may have come from an upload: the cells' last, or the objects' first."""
    if "reason" in columns:
        return columns[columns.index("reason"):]
    return columns[:columns.index("chaoticProbability")] if "chaoticProbability" in columns else []


@dataclass(frozen=True)
class Picture:
    """A PNG, which Jupyter shows."""

    png: bytes = field(repr=False)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return self.png, {"width": WIDTH_IN_NOTEBOOK}


class Result(Mapping[str, Any]):
    """A finished job. It has the API's result as ``result["chaoticFraction"]`` or ``result.chaotic_fraction``.

    ``job`` is the job itself, with its ``id`` and its resolved ``request``.
    """

    def __init__(self, connection: Connection, job: dict[str, Any], keep_alive: object) -> None:
        self.job = job
        self._connection = connection
        self._summary: dict[str, Any] = connection.call("GET", f"/v1/jobs/{job['id']}/result").json()

        # Its files come from a service that may end with the client.
        self._keep_alive = keep_alive

    def __getitem__(self, name: str) -> Any:
        return self._summary[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._summary)

    def __len__(self) -> int:
        return len(self._summary)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or camel_case(name) not in self._summary:
            raise AttributeError(f"The result has no {name}.")
        return self._summary[camel_case(name)]

    def __repr__(self) -> str:
        shown = [name for name in ("class", "chaoticFraction", "stable", "variable") if name in self]
        shown += ["undecided"] if self.get("undecided") else []
        facts = [f"{name} {self[name]}" for name in shown]
        facts += [f"{len(self[name])} {name}" for name in ("equilibria", "connections") if self.get(name) is not None]
        return f"<fnvi.Result {self.job['id']}: {', '.join(facts)}>"

    @property
    def files(self) -> list[str]:
        """The names of its tables and pictures."""
        return [file["name"] for file in self.job["files"]]

    def read(self, name: str, **options: Any) -> bytes:
        """One of its files. A picture takes the options of its URL, such as ``width="8.6cm"`` or ``x_label``."""
        query = {camel_case(option): value for option, value in options.items()}
        return self._connection.call("GET", f"/v1/jobs/{self.job['id']}/files/{name}", params=query).content

    def save(self, name: str, path: str | os.PathLike[str] | None = None, **options: Any) -> Path:
        """Writes one of its files, by default under its own name. The path's suffix chooses among its formats."""
        target = Path(path or name)
        if (alike := Path(name).stem + target.suffix.lower()) in self.files:
            name = alike
        data = self.read(name, **options)

        # A file that is there already gives way only to a whole one.
        part = target.with_name(f"{target.name}.{uuid.uuid4().hex[:8]}.part")
        try:
            part.write_bytes(data)
            return part.replace(target)
        finally:
            part.unlink(missing_ok=True)

    def picture(self, name: str | None = None, **options: Any) -> Picture:
        """A picture to show in a notebook, such as ``"sali"``; by default the one that suits the job."""
        if name is None:
            request = self.job["request"]
            name = (
                self.job["kind"] if self.job["kind"] in ("sweep", "equilibria")
                else "family" if request.get("family")
                else "manifolds" if "manifolds.png" in self.files
                else "orbit" if self.job["kind"] != "grid"
                else "section" if request.get("section")
                else "islands" if request.get("islands")
                else "map")
        return Picture(self.read(f"{name.removesuffix('.png')}.png", **options))

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return self.picture()._repr_png_()

    def to_pandas(self, name: str | None = None) -> pandas.DataFrame:
        """A table such as ``"section"``; by default the one that suits the job."""
        name = name or next(table for table in MAIN_TABLES if table in self.files)
        data = self.read(f"{name.removesuffix('.csv')}.csv")

        def parse(**options: Any) -> pandas.DataFrame:
            return pandas.read_csv(io.BytesIO(data), keep_default_na=False, na_values=[""], **options)

        table = parse(float_precision="round_trip", low_memory=False, dtype={"name": str, "event": str})
        if self.job["request"].get("pointSet") and (carried := _carried(list(table.columns))):
            for column, typed in parse(dtype=str, usecols=carried).items():
                if not all(_reads_back(text, number) for text, number in zip(typed, table[column])):
                    table[column] = typed

        # The file keeps spreadsheets from running a text as a formula.
        return table.replace(r"^'(?=\s*[=+\-@])", "", regex=True)

    def to_astropy(self, name: str | None = None) -> Any:
        """The table of :meth:`to_pandas` as astropy's QTable, with the units that are known."""
        from astropy.table import QTable

        frame = self.to_pandas(name)
        known = dict(self.to_pandas("units").values) if "units.csv" in self.files else {}
        units = {column: known.get(column, known.get(re.sub(r"_p\d\d$", "", column))) for column in frame}
        return QTable.from_pandas(frame, units={column: unit for column, unit in units.items() if unit})

    def to_xarray(self) -> "xarray.Dataset":
        """A grid along its axes, with CF flags for its classes; any other job's table along its first column."""
        import xarray  # It takes a second to load, and many scripts never need it.

        from ._netcdf import load

        if "cells.nc" in self.files:
            return load(self.read("cells.nc"))
        table = self.to_pandas()
        return xarray.Dataset.from_dataframe(table.set_index(table.columns[0]))
