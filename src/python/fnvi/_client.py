import contextlib
import os
import uuid
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from tqdm.auto import tqdm

from ._connection import Connection
from ._errors import FnviError, FnviWarning, JobError, RequestError
from ._local import LocalService
from ._requests import Request, merged, to_json, to_table
from ._result import Result

SECONDS_BETWEEN_LOOKS = 0.3


class Client:
    """Runs jobs on an FnviService, and waits for their results.

    A request is a dict, a JSON file, keywords, or a mixture. Its fields are the API's, in camelCase or snake_case.

    :param url: The service. With none, an installed ``fnvi`` is started, and ends with this client.
    :param key: The API key, by default the variable FNVI_API_KEY.
    :param data: The data folder of a service that is started.
    :param progress: Whether to show a bar for a job that takes a while.
    :param patience: For how many seconds to wait for a service that restarts or is busy.
    """

    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        data: str | os.PathLike[str] | None = None,
        progress: bool = True,
        patience: float = 300,
    ) -> None:
        self._service = None
        if url is None:
            self._service = LocalService(data)
            url = self._service.url
        self._connection = Connection(url, key or os.environ.get("FNVI_API_KEY"), patience)
        self._progress = progress

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<fnvi.Client {self.url}>"

    @property
    def url(self) -> str:
        """The service's address, which also has its page."""
        return self._connection.url

    def close(self) -> None:
        """Ends a service that this client started. Its jobs stay in its data folder."""
        self._connection.close()
        if self._service is not None:
            self._service.stop()

    def orbit(self, request: Request = None, /, **fields: Any) -> Result:
        """Follows one orbit."""
        return self._run("orbits", merged(request, fields))

    def equilibria(self, request: Request = None, /, **fields: Any) -> Result:
        """Finds the equilibria of a flow, or the fixed points of a map."""
        return self._run("equilibria", merged(request, fields))

    def periodic_orbit(self, request: Request = None, /, **fields: Any) -> Result:
        """Finds a periodic orbit from a guess or an equilibrium, and perhaps its family or its manifolds."""
        return self._run("periodic-orbits", merged(request, fields))

    def grid(
        self, request: Request = None, /, *, starts: Any = None, columns: Sequence[str] | None = None, **fields: Any
    ) -> Result:
        """Maps many orbits.

        ``axes`` may be a dict such as ``{"x": 200, "px": (0, 1, 200)}``. In its place, ``starts`` is a DataFrame, a
        file, astropy's Table or SkyCoord, or an array whose ``columns`` are named.
        """
        return self._run("grids", self._with_starts(merged(request, fields), starts, columns))

    def sweep(self, request: Request = None, /, **fields: Any) -> Result:
        """Runs ``grid``, which has what :meth:`grid` takes, for each value of ``vary={"energy": [1, 2, 4]}``."""
        sweep = merged(request, fields)
        grid = merged(sweep.get("grid"), {})
        sweep["grid"] = self._with_starts(grid, grid.pop("starts", None), grid.pop("columns", None))
        vary = fields.get("vary", sweep.get("vary"))
        if isinstance(vary, Mapping) and len(vary) == 1 and "variable" not in vary:
            [(variable, values)] = vary.items()
            sweep["vary"] = {"variable": variable, "values": values}
        return self._run("sweeps", sweep)

    def result(self, job_id: str) -> Result:
        """The result of an earlier job, once it is done. Ctrl-C leaves that job running."""
        try:
            job_id = str(uuid.UUID(str(job_id)))
        except ValueError:
            raise RequestError({"job_id": [f"{job_id!r} is no job's id. A result has its own in job['id']."]}) from None
        return self._finish(self._connection.call("GET", f"/v1/jobs/{job_id}").json(), callers=3)

    def systems(self) -> dict[str, Any]:
        """The built-in systems by name, each with an ``example`` for :meth:`grid`."""
        return {system["name"]: system for system in self._connection.call("GET", "/v1/systems").json()}

    def _with_starts(self, grid: dict[str, Any], starts: Any, columns: Sequence[str] | None) -> dict[str, Any]:
        if starts is None and not isinstance(grid.get("points"), (list, tuple, type(None))):
            starts = grid.pop("points")
        if starts is None:
            return grid
        columns = [name.strip() for name in columns.split(",")] if isinstance(columns, str) else columns
        names = {}
        if isinstance(starts, (str, os.PathLike)):
            names = {"name": os.path.basename(starts), "columns": ",".join(columns) if columns else None}
        table = self._connection.call("POST", "/v1/point-sets", data=to_table(starts, columns), params=names).json()
        for note in table["notes"]:
            warnings.warn(note, FnviWarning, stacklevel=3)
        return {**grid, "pointSet": table["id"]}

    def _run(self, route: str, request: dict[str, Any]) -> Result:
        # With its key, posting again finds the same job: after a lost answer, and to cancel it.
        headers = {"Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}
        body = to_json(request)

        def post(patient: bool) -> Any:
            return self._connection.call("POST", f"/v1/{route}", patient, data=body, headers=headers).json()

        try:
            return self._finish(post(patient=True), callers=4)
        except KeyboardInterrupt:
            with contextlib.suppress(FnviError):
                self._connection.call("POST", f"/v1/jobs/{post(patient=False)['id']}/cancel", patient=False)
            raise

    def _finish(self, job: dict[str, Any], callers: int) -> Result:
        unit = " cells" if job["kind"] in ("grid", "sweep") else " %"
        total = job["progress"]["total"]
        with tqdm(total=total, desc=job["label"], unit=unit, delay=0.5, disable=not self._progress) as bar:
            while not job["done"]:
                job = self._connection.call("GET", f"/v1/jobs/{job['id']}?wait={SECONDS_BETWEEN_LOOKS}").json()
                bar.update(job["progress"]["completed"] - bar.n)
        if job["state"] != "succeeded":
            raise JobError(f"Job {job['id']}: {job['error'] or 'it was canceled.'}")

        result = Result(self._connection, job, keep_alive=self)
        for warning in result["warnings"]:
            warnings.warn(warning, FnviWarning, stacklevel=callers)
        return result
