"""One address -> its whole body, within a time, a size and a number of attempts."""

import math
import time
from dataclasses import dataclass
from http import HTTPStatus
from urllib.parse import urlsplit

import requests
import urllib3

from h2_pipeline import limits
from h2_pipeline.sources.downloads.settings import SETTINGS_FILE, Download

_FIRST_PAUSE_SECONDS = 0.5  # doubles with each attempt
_LONGEST_PAUSE_SECONDS = 30
_LONGEST_ASKED_PAUSE_SECONDS = 120
_CHUNK_BYTES = 1 << 16
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class DownloadError(Exception):
    """Why a download cannot be used. It never quotes the address, which may hold a key."""


class NotFoundError(DownloadError):
    """The server has nothing at this address."""


class UnavailableError(DownloadError):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: str, retry_after_seconds: float = 0.0) -> None:
        super().__init__(cause)
        self.retry_after_seconds = retry_after_seconds


@dataclass(frozen=True)
class Body:
    content: bytes
    conditions: dict[str, str]  # request headers that ask whether it has changed since
    has_length: bool  # whether the server marked its end, so that a cut would have shown


def fetch(download: Download, conditions: dict[str, str]) -> Body | None:
    """The body, or None if the server says that it has not changed."""
    attempts = 0
    while True:
        try:
            return _attempt(download, conditions)
        except UnavailableError as error:
            attempts, asked = attempts + 1, error.retry_after_seconds
            if attempts > download.retries or asked > _LONGEST_ASKED_PAUSE_SECONDS:
                advice = f", and asks for a pause of {math.ceil(asked / 60):,} min" if asked else ""
                raise UnavailableError(
                    f"{error}{advice}" + f" ({attempts} attempts)" * (attempts > 1)
                ) from None
            time.sleep(max(asked, min(_FIRST_PAUSE_SECONDS * 2 ** (attempts - 1), _LONGEST_PAUSE_SECONDS)))


def _attempt(download: Download, conditions: dict[str, str]) -> Body | None:
    seconds, host = download.timeout_seconds, urlsplit(download.url).hostname
    deadline = time.monotonic() + seconds
    headers = {"User-Agent": "h2-pipeline", **conditions}
    try:
        with requests.get(download.url, headers=headers, timeout=seconds, stream=True) as response:
            if response.status_code == HTTPStatus.NOT_MODIFIED and conditions:
                return None
            _check_status(response, host, download.file)
            return Body(
                _content(response, deadline),
                {
                    ask: response.headers[told]
                    for told, ask in _CONDITIONS.items()
                    if told in response.headers
                },
                "Content-Length" in response.headers or bool(response.raw.chunked),
            )
    except (requests.Timeout, urllib3.exceptions.TimeoutError, TimeoutError):
        raise UnavailableError(f"{host} did not deliver within {seconds:g} s") from None
    except requests.exceptions.SSLError:
        raise DownloadError(
            f"no secure connection to {host}: its certificate or protocol was refused"
        ) from None
    except requests.ConnectionError:
        raise UnavailableError(f"no connection to {host}") from None
    except urllib3.exceptions.HTTPError:
        raise UnavailableError(f"the reply from {host} was cut off") from None
    except (requests.RequestException, ValueError) as error:
        raise DownloadError(f"the request to {host} failed ({type(error).__name__})") from None


def _check_status(response: requests.Response, host: str | None, file: str) -> None:
    status = response.status_code
    answer = f"{host} answered with status {status}"
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in (
        HTTPStatus.REQUEST_TIMEOUT,
        HTTPStatus.TOO_MANY_REQUESTS,
    ):
        raise UnavailableError(answer, _retry_after_seconds(response))
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        raise NotFoundError(f"{answer}; the address may have changed")
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        raise DownloadError(
            f"{answer}: it, or a proxy, may refuse programs or want a key. Open the address in "
            f"{SETTINGS_FILE} in a browser, and save the file as data_raw/{file}"
        )
    if status != HTTPStatus.OK:
        raise DownloadError(answer)


def _retry_after_seconds(response: requests.Response) -> float:
    """The header gives seconds or a date."""
    try:
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        return 0.0


def _content(response: requests.Response, deadline: float) -> bytes:
    content = bytearray()
    # read1 returns whatever has arrived, so a server that only drips still meets the deadline.
    while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=True):
        content += chunk
        if len(content) > limits.DATA_FILE_BYTES:
            raise DownloadError(f"the file is larger than the limit of {limits.DATA_FILE_BYTES:,} bytes")
        if time.monotonic() > deadline:
            raise TimeoutError
    return bytes(content)
