import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import fnvi
import pytest
import requests

HANG_SECONDS = int(os.environ.get("HANG_SECONDS", 1200))


def get(url, path):
    return requests.get(url + path, headers={"Authorization": f"Bearer {os.environ['FNVI_API_KEY']}"})


def until(condition):
    deadline = time.monotonic() + HANG_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def jobs(url, label):
    return get(url, f"/v1/jobs?label={label}").json()["items"]


def test_ctrl_c_cancels_the_job_that_the_bar_shows(client):
    script = f"""
import fnvi, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
fnvi.Client({client.url!r}).grid(system="oscillators-2d", energy=1, axes=dict(x=500, px=500), time=1e6, label="endless")
"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as python:
        assert b"endless:" in python.stderr.read(20)
        python.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in python.stderr.read()
    assert [job["state"] for job in jobs(client.url, "endless")] == ["canceled"]


def test_a_job_survives_a_restart_of_the_service():
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{free.getsockname()[1]}"

    def serve(role):
        return subprocess.Popen(["fnvi", "serve", "--urls", url, "--role", role], stdout=subprocess.PIPE)

    # The first has no workers, so the job is surely unfinished when it dies.
    service = serve("api")
    try:
        assert any(b"Now listening" in line for line in service.stdout)
        with ThreadPoolExecutor() as pool:
            client = fnvi.Client(url, patience=HANG_SECONDS)
            # The client waits only for an address that has answered, and the kill may come before the post's answer.
            client.systems()
            waiting = pool.submit(client.orbit, system="oscillators-2d", energy=1, start={"x": 0.27}, label="patient")
            until(lambda: jobs(url, "patient"))
            service.kill()
            service.wait()
            service = serve("all")
            assert waiting.result().indicators["dfnvi"]["value"] == pytest.approx(0.012479, rel=0.01)
        assert len(jobs(url, "patient")) == 1
    finally:
        service.terminate()
        service.communicate()


def test_with_no_url_it_starts_a_service_and_ends_it():
    with fnvi.Client() as client:
        assert client.orbit(system="kepler", start={"x": 1, "py": 1}, time=100)["class"] == "regular"
    with pytest.raises(fnvi.ServiceError, match="cannot be reached"):
        fnvi.Client(client.url, patience=0).systems()


def test_its_service_ends_with_a_python_that_is_killed():
    script = "import fnvi; client = fnvi.Client(); print(client.url, flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as python:
        port = int(python.stdout.readline().split(b":")[-1])
        python.terminate()

    def is_closed():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) != 0

    assert until(is_closed)


def test_a_program_that_is_missing_or_does_not_start_is_reported(monkeypatch, tmp_path):
    monkeypatch.setenv("Fnvi__Workres", "1")
    with pytest.raises(fnvi.ServiceError, match="Workres"):
        fnvi.Client()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("HOME", str(tmp_path))
    with pytest.raises(fnvi.ServiceError, match="No fnvi program"):
        fnvi.Client()
