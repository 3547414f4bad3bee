import time
from typing import Any
from urllib.parse import urlsplit

import requests

from ._errors import RequestError, ServiceError

# The service is restarting or busy, or a proxy has lost it.
PASSING_STATUSES = (429, 502, 503, 504)
PASSING_ERRORS = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)
SECONDS_TO_CONNECT = 10
SECONDS_OF_SILENCE = 120
FIRST_PAUSE = 0.2
LONGEST_PAUSE = 3


class _Bearer(requests.auth.AuthBase):
    """As a mere header, the key would give way to an entry in ~/.netrc."""

    def __init__(self, key: str) -> None:
        self._key = key

    def __call__(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._key}"
        return request


class Connection:
    """Calls that are all safe to repeat, and are repeated while the service is away."""

    def __init__(self, url: str, key: str | None, patience: float) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._patience = patience
        self._has_answered = False
        self._session = requests.Session()
        self._session.trust_env = urlsplit(self.url).hostname not in ("127.0.0.1", "localhost", "::1")
        if key:
            self._session.auth = _Bearer(key)

    def call(self, method: str, path: str, patient: bool = True, **arguments: Any) -> requests.Response:
        give_up = None
        pause = FIRST_PAUSE
        while True:
            try:
                answer = self._session.request(
                    method, self.url + path, timeout=(SECONDS_TO_CONNECT, SECONDS_OF_SILENCE), **arguments)
                self._has_answered = True
                if answer.status_code not in PASSING_STATUSES:
                    return _checked(answer)
                cause = _detail(answer)
            except PASSING_ERRORS as error:
                cause = f"The service at {self.url} cannot be reached: {error}"

            # An address that has never answered is more likely wrong than restarting.
            patience = self._patience if self._has_answered else min(self._patience, LONGEST_PAUSE)
            give_up = give_up or time.monotonic() + patience
            if not patient or time.monotonic() >= give_up:
                raise ServiceError(cause)
            time.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE)

    def close(self) -> None:
        self._session.close()


def _problem(answer: requests.Response) -> dict[str, Any]:
    return dict(answer.json()) if "json" in answer.headers.get("Content-Type", "") else {}


def _detail(answer: requests.Response) -> str:
    return str(_problem(answer).get("detail") or f"{answer.url} answered {answer.status_code} {answer.reason}.")


def _checked(answer: requests.Response) -> requests.Response:
    if answer.ok:
        return answer
    if errors := _problem(answer).get("errors"):
        raise RequestError(errors)
    advice = " Give Client a key, or set FNVI_API_KEY." if answer.status_code == 401 else ""
    raise ServiceError(_detail(answer) + advice)
