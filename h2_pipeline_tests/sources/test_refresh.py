import gzip
import shutil
import threading
import time
from contextlib import suppress
from datetime import date
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from h2_pipeline import limits
from h2_pipeline.sources import last_refresh, load_downloads, read_counties, read_population, refresh
from h2_pipeline.sources.downloads import fetching
from h2_pipeline.sources.downloads.census import vintage_addresses

HEADER = b"STATE,COUNTY,CTYNAME,POPESTIMATE2023,POPESTIMATE2024\n"
OLD = HEADER + b"48,001,Anderson County,57000,58000\n48,201,Harris County,4800000,4900000\n"
NEW = OLD.replace(b"2024", b"2025").replace(b"2023", b"2024")
PRICES = b"DATE,GASDESGCW\n2024-04-08,3.761\n2024-04-15,3.710\n"
FILE = "data_raw/population/census.csv"


def reply(body=b"", status=200, *, length=True, **headers):
    def send(handler):
        handler.send_response(status)
        if length:
            handler.send_header("Content-Length", str(len(body) if length is True else length))
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(body)

    return send


def drip(handler):
    reply(length=10_000)(handler)
    for _ in range(200):
        handler.wfile.write(b"x")
        time.sleep(0.05)


def silence(handler):
    handler.rfile.read(1)  # until the client hangs up


class Publisher(BaseHTTPRequestHandler):
    """Gives the server's replies in turn, and the last one from then on."""

    def do_GET(self):
        replies = self.server.replies
        self.server.requests.append(self.headers)
        with suppress(ConnectionError):
            (replies.pop(0) if len(replies) > 1 else replies[0])(self)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(write, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetching, "_FIRST_PAUSE_SECONDS", 0)
    write(
        "data_raw/counties/c.csv", "fips,county,lat,lon\n48001,Anderson,31.8,-95.7\n48201,Harris,29.9,-95.4\n"
    )
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.requests = []

        def configure(*replies, files=("population/census.csv",), seconds=30, path="data"):
            server.replies = list(replies)
            url = f"http://127.0.0.1:{server.server_port}/{path}?api_key=SECRET"
            entries = "".join(f"  d{i}: {{url: '{url}', file: {file}}}\n" for i, file in enumerate(files))
            write("h2-pipeline.yaml", f"timeout_seconds: {seconds}\nretries: 1\ndownloads:\n{entries}")

        server.configure = configure
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def statuses(root):
    return [outcome.status for outcome in refresh(root)]


def test_a_download_reaches_the_readers_and_is_not_fetched_twice(tmp_path, server):
    stamp = "Mon, 01 Apr 2024 00:00:00 GMT"
    server.configure(
        reply(gzip.compress(NEW), Content_Encoding="gzip", ETag='"v1"', Last_Modified=stamp),
        reply(status=304),
    )
    assert last_refresh(tmp_path) == []
    assert statuses(tmp_path) == ["updated"]
    data_raw = tmp_path / "data_raw"
    assert read_population(data_raw, read_counties(data_raw).table).table.iloc[-1]["population"] == 4_900_000
    written = (tmp_path / FILE).stat().st_mtime_ns
    outcomes = refresh(tmp_path)
    assert (outcomes[0].status, (tmp_path / FILE).stat().st_mtime_ns) == ("unchanged", written)
    assert (server.requests[1]["If-None-Match"], server.requests[1]["If-Modified-Since"]) == ('"v1"', stamp)
    assert last_refresh(tmp_path) == outcomes


def test_the_same_bytes_again_are_no_change(tmp_path, server):
    server.configure(reply(NEW))
    assert statuses(tmp_path) + statuses(tmp_path) == ["updated", "unchanged"]


@pytest.mark.parametrize("damaged", [FILE, "warehouse/downloads.json"])
def test_local_damage_is_mended_by_a_full_download(tmp_path, write, server, damaged):
    server.configure(reply(NEW, ETag='"v1"'))
    refresh(tmp_path)
    write(damaged, "damaged")
    refresh(tmp_path)
    assert "If-None-Match" not in server.requests[1]
    assert (tmp_path / FILE).read_bytes() == NEW


def test_a_passing_failure_is_retried(tmp_path, server):
    server.configure(reply(status=503), reply(NEW))
    assert statuses(tmp_path) == ["updated"]


@pytest.mark.parametrize("as_date", [False, True])
def test_the_pause_that_a_server_asks_for_is_kept(tmp_path, server, monkeypatch, as_date):
    pauses = []
    monkeypatch.setattr(fetching, "time", SimpleNamespace(sleep=pauses.append, monotonic=time.monotonic))
    asked = formatdate(time.time() + 90, usegmt=True) if as_date else "90"
    server.configure(reply(status=429, Retry_After=asked), reply(NEW))
    assert statuses(tmp_path) == ["updated"]
    assert pauses == [pytest.approx(90, abs=15)]


def census_path(year):
    return f"datasets/2020-{year}/counties/totals/co-est{year}-alldata.csv"


@pytest.mark.parametrize(
    ("missing", "said"), [(reply(status=404), "the publisher's newest"), (reply(status=403), "perhaps not")]
)
def test_the_next_census_vintage_is_found(tmp_path, server, missing, said):
    released = {census_path(2024): reply(OLD)}
    server.configure(
        lambda handler: released.get(urlsplit(handler.path).path[1:], missing)(handler),
        path=census_path(2024),
    )
    assert f"vintage 2024, {said}" in refresh(tmp_path)[0].detail
    released[census_path(2025)] = reply(NEW)
    assert f"up to 2025. It is vintage 2025, {said}" in refresh(tmp_path)[0].detail
    assert statuses(tmp_path) == ["unchanged"]
    del released[census_path(2025)]
    assert statuses(tmp_path) == ["failed"]
    assert (tmp_path / FILE).read_bytes() == NEW


@pytest.mark.parametrize(
    ("this_year", "tried"), [(2027, [2027, 2026]), (2033, [2030, 2029, 2028, 2027, 2026])]
)
def test_vintages_are_tried_up_to_this_year_and_within_the_decade(this_year, tried):
    addresses = vintage_addresses(f"http://127.0.0.1/{census_path(2026)}", date(this_year, 6, 1))
    assert list(addresses.items()) == [(year, f"http://127.0.0.1/{census_path(year)}") for year in tried]


FAILURES = {
    "server error": (reply(status=500), "status 500 (2 attempts)", 2),
    "not found": (reply(status=404), "the address may have changed", 1),
    "refused": (reply(status=403), "in a browser, and save the file as data_raw/population/census.csv", 1),
    "a long pause": (reply(status=429, Retry_After="3600"), "asks for a pause of 60 min", 1),
    "a garbled pause": (reply(status=503, Retry_After="soon"), "status 503 (2 attempts)", 2),
    "not modified, unasked": (reply(status=304), "status 304", 1),
    "error page": (reply(b"<html><body>Down for maintenance</body></html>"), "is a web page", 1),
    "plain error text": (reply(b"Service unavailable, try later\n"), "a file in population/ needs", 1),
    "empty": (reply(), "is empty", 1),
    "cut off": (reply(NEW[:-3], length=len(NEW)), "was cut off", 2),
    "cut off in a number, no length": (reply(NEW[:-3], length=False), "middle of a row", 1),
    "cut off at the publisher": (reply(NEW[:-12]), "middle of a row", 1),
    "cut off between rows": (
        reply(NEW[: NEW.index(b"48,201")], length=False),
        "lacks the counties Harris",
        1,
    ),
    "bad value": (reply(NEW.replace(b"58000", b"-1")), "data_raw/population/census.csv: row 2", 1),
    "another kind of data": (reply(PRICES), "holds no population", 1),
    "older release": (reply(OLD.replace(b"2024", b"2022")), "ends at 2023, before the present file", 1),
    "hangs up": (lambda handler: None, "no connection", 2),
    "silence": (silence, "did not deliver within 0.3 s", 2),
    "drip": (drip, "did not deliver within 0.3 s", 2),
}


@pytest.mark.parametrize(("answer", "cause", "most_requests"), FAILURES.values(), ids=FAILURES)
def test_a_failure_keeps_the_last_good_data_and_says_so(tmp_path, server, answer, cause, most_requests):
    server.configure(reply(OLD))
    [good] = refresh(tmp_path)
    server.configure(answer, seconds=0.3 if answer in (silence, drip) else 30)
    [outcome] = refresh(tmp_path)
    assert (outcome.status, outcome.confirmed_at) == ("failed", good.confirmed_at)
    assert cause in outcome.detail
    assert outcome.detail.endswith("the last good data is kept")
    assert "SECRET" not in outcome.detail
    assert len(server.requests) <= 1 + most_requests
    assert [path.read_bytes() for path in (tmp_path / FILE).parent.iterdir()] == [OLD]


def test_no_network_is_a_failure_not_a_crash(tmp_path, server):
    server.configure(reply(NEW))
    server.shutdown()
    server.server_close()
    assert "no connection to 127.0.0.1" in refresh(tmp_path)[0].detail


def test_an_oversize_download_is_abandoned(tmp_path, server, monkeypatch):
    monkeypatch.setattr(limits, "DATA_FILE_BYTES", 1000)
    server.configure(reply(gzip.compress(NEW * 100), Content_Encoding="gzip"))
    assert "larger than the limit" in refresh(tmp_path)[0].detail


def test_a_download_that_would_break_its_folder_is_not_kept(tmp_path, write, server):
    write("data_raw/population/mine.csv", NEW.replace(b"58000", b"58001"))
    server.configure(reply(NEW))
    assert "conflict with population/mine.csv" in refresh(tmp_path)[0].detail
    assert not (tmp_path / FILE).exists()


def test_one_failure_does_not_stop_the_next_download(tmp_path, server):
    server.configure(reply(status=403), reply(PRICES), files=("population/census.csv", "fuel_prices/f.csv"))
    assert statuses(tmp_path) == ["failed", "updated"]


def test_the_publishers_own_files_join_the_shipped_data(tmp_path, server, published, shipped):
    shutil.rmtree(tmp_path / "data_raw")
    shutil.copytree(shipped, tmp_path / "data_raw")
    replies = [
        reply((published / name).read_bytes()) for name in ("co-est2025-alldata.csv", "psw18vwall.xls")
    ]
    server.configure(*replies, files=[download.file for download in load_downloads(shipped.parent)])
    outcomes = refresh(tmp_path)
    assert [outcome.status for outcome in outcomes] == ["updated", "updated"]
    assert outcomes[0].detail.endswith(f"{254 * 6:,} rows, up to 2025")


def test_faulty_settings_are_all_reported(tmp_path, write, refusal):
    write(
        "h2-pipeline.yaml",
        "retrys: 1\ntimeout_seconds: 0\ndownloads:\n"
        "  a: {url: prices.csv, file: population/../../a.csv}\n  b: text\n",
    )
    message = refusal(load_downloads, tmp_path)
    for cause in (
        "did you mean 'retries'?",
        "timeout_seconds: must",
        "a.url: must",
        "a.file: must",
        "b: needs",
    ):
        assert cause in message


def test_the_shipped_settings_name_both_publishers(shipped):
    downloads = load_downloads(shipped.parent)
    assert [download.file.partition("/")[0] for download in downloads] == ["population", "fuel_prices"]
