import os
import re
import shutil
import subprocess
import tempfile
import time
import weakref
from pathlib import Path

from ._errors import ServiceError

LISTENING = re.compile(r"Now listening on: (\S+)\s")


class LocalService:
    """An installed `fnvi serve` on a free port. It ends with this object, or with Python."""

    def __init__(self, data: str | os.PathLike[str] | None) -> None:
        program = shutil.which("fnvi") or shutil.which("fnvi", path=Path.home() / ".dotnet" / "tools")
        if program is None:
            raise ServiceError("No fnvi program was found on the PATH. Install it, or give Client a service's URL.")
        command = [program, "serve", "--urls", "http://127.0.0.1:0"]
        if data is not None:
            command += ["--data", os.fspath(data)]

        folder = tempfile.mkdtemp(prefix="fnvi-")
        log = Path(folder, "log")
        with log.open("ab") as output:
            # In a session of its own, so that Ctrl-C cancels a job and leaves the service running. The system closes
            # its input however Python ends, and it then stops.
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=output, stderr=output, start_new_session=True,
                env={**os.environ, "FNVI_STOP_WITH_INPUT": "1"})
        self.stop = weakref.finalize(self, _stop, process, folder)

        while not (address := LISTENING.search(text := log.read_text(errors="replace"))):
            if process.poll() is not None:
                raise ServiceError(f"fnvi did not start.\n{log.read_text(errors='replace') or text}")
            time.sleep(0.05)
        self.url = address[1]
        shutil.rmtree(folder, ignore_errors=True)


def _stop(process: "subprocess.Popen[bytes]", folder: str) -> None:
    process.terminate()
    process.communicate()
    shutil.rmtree(folder, ignore_errors=True)
