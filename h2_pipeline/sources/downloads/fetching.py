"""One address -> its whole body, within a time, a size and a number of attempts."""

import time
from dataclasses import dataclass
from http import HTTPStatus
from urllib.parse import urlsplit

import requests
import urllib3

from h2_pipeline import limits
from h2_pipeline.sources.downloads.settings import Download

_FIRST_PAUSE_SECONDS = 0.5  # doubles with each attempt
_LONGEST_PAUSE_SECONDS = 30
_CHUNK_BYTES = 1 << 16
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class DownloadError(Exception):
    """Why a download cannot be used. It never quotes the address, which may hold a key."""


class _PassingError(DownloadError):
    """A failure that another attempt may not meet."""


@dataclass(frozen=True)
class Body:
    content: bytes
    conditions: dict[str, str]  # request headers that ask whether it has changed since
    has_length: bool  # whether the server marked its end, so that a cut would have shown


def fetch(download: Download, conditions: dict[str, str]) -> Body | None:
    """The body, or None if the server says that it has not changed."""
    for attempt in range(download.retries):
        try:
            return _attempt(download, conditions)
        except _PassingError:
            time.sleep(min(_FIRST_PAUSE_SECONDS * 2**attempt, _LONGEST_PAUSE_SECONDS))
    try:
        return _attempt(download, conditions)
    except _PassingError as error:
        raise DownloadError(
            f"{error} ({download.retries + 1} attempts)" if download.retries else error
        ) from None


def _attempt(download: Download, conditions: dict[str, str]) -> Body | None:
    seconds, host = download.timeout_seconds, urlsplit(download.url).hostname
    deadline = time.monotonic() + seconds
    headers = {"User-Agent": "h2-pipeline", **conditions}
    try:
        with requests.get(download.url, headers=headers, timeout=seconds, stream=True) as response:
            if response.status_code == HTTPStatus.NOT_MODIFIED and conditions:
                return None
            _check_status(response.status_code, host)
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
        raise _PassingError(f"{host} did not deliver within {seconds:g} s") from None
    except requests.exceptions.SSLError:
        raise DownloadError(
            f"no secure connection to {host}: its certificate or protocol was refused"
        ) from None
    except requests.ConnectionError:
        raise _PassingError(f"no connection to {host}") from None
    except urllib3.exceptions.HTTPError:
        raise _PassingError(f"the reply from {host} was cut off") from None
    except (requests.RequestException, ValueError) as error:
        raise DownloadError(f"the request to {host} failed ({type(error).__name__})") from None


def _check_status(status: int, host: str | None) -> None:
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in (
        HTTPStatus.REQUEST_TIMEOUT,
        HTTPStatus.TOO_MANY_REQUESTS,
    ):
        raise _PassingError(f"{host} answered with status {status}")
    if status != HTTPStatus.OK:
        moved = "; the address may have changed" * (status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE))
        raise DownloadError(f"{host} answered with status {status}{moved}")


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
