import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from tbnb import InputError
from tbnb.inputs.download import who_file
from tbnb.inputs.incidence import read_incidence
from tests.commands import refusal

WHO = "TB_burden_countries_2025-11-27.csv"
MADE_UP = b"country,iso3,year,e_inc_100k\nAtlantis,ATL,2000,50\nAtlantis,ATL,2001,45\n"


def own(text):
    Path("own.csv").write_text(text, "utf-8")
    return Path("own.csv")


@pytest.mark.parametrize(
    ("file", "rates"),
    [
        (WHO, [152, 98]),
        ("incidence-of-tuberculosis-sdgs.csv", [152, 98]),
        ("worldbank_tb_incidence.csv", [75, 111]),  # An earlier report, since revised.
    ],
)
@pytest.mark.parametrize("country", ["MYS", " malaysia"])
def test_the_three_published_files(data, file, rates, country):
    found = read_incidence(data / file, country)
    assert (found.place, found.table["rate"][[2000, 2022]].tolist()) == ("Malaysia", rates)
    assert found.table["high"].notna().all() == (file == WHO)


@pytest.mark.parametrize(("given", "place"), [("NA", "Namibia"), ("cote divoire", "Côte d'Ivoire")])
def test_awkward_countries_are_found(data, given, place):
    assert read_incidence(data / WHO, given).place.replace("’", "'") == place


@pytest.mark.parametrize(
    ("given", "cause"), [("Indonsia", "did you mean Indonesia"), ("PRK", "has no incidence data")]
)
def test_a_near_miss_or_a_country_without_data_is_explained(data, given, cause):
    assert cause in refusal("run", "who_fit", "-p", "data", data / WHO, "-p", "country", given)


@pytest.mark.parametrize(
    "text",
    [
        "year,rate\n2003,40.5\n2000,50\n2001,",
        "Our district\n\nYear;Cases;Population\n2000;500;1.000.000\n2003;810;2.000.000\nSource: us",
    ],
)
def test_a_table_of_ones_own_may_have_gaps(text):
    assert read_incidence(own(text), "IDN").table["rate"].to_dict() == {2000: 50, 2003: 40.5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,cases\n2000,5", "both `cases` and `population`"),
        ("year,rate\n2000,5\n2000,6", "row 3: 2000 is given twice"),
        ("year,rate\n2000,-5", "row 2, column rate"),
        ("year,rate\n20,5", "20 is not a year"),
        ("year,rate,high\n2000,5,4", "outside its own bounds"),
        ("year,cases,population\n2000,5,0", "row 2"),
        ("year,rate\n2000,5\n2001,0\n2002,4", "a fit needs 3 years"),
    ],
)
def test_a_faulty_table_is_refused(text, cause):
    assert cause in refusal("run", "who_fit", "-p", "data", own(text))


@pytest.fixture
def replies(monkeypatch):
    """A server on loopback that gives these (status, body, promised length) in turn."""
    waiting = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, length = waiting.pop(0)
            self.send_response(status)
            if length:
                self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv("TBNB_WHO_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield waiting
        server.shutdown()


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((503, b"", None), "503"),
        ((200, b"<html>\nSign in</html>", None), "not WHO's burden file"),
        ((200, MADE_UP, 999), "cut off"),
        ((200, MADE_UP[:-6], None), "cut off"),
    ],
)
def test_a_bad_download_is_not_kept_and_a_good_one_is(replies, reply, cause):
    replies += [reply, (200, MADE_UP, len(MADE_UP)), "never asked for"]
    with pytest.raises(InputError, match=cause):
        who_file()
    assert not list(Path().glob("cache/*"))
    assert who_file().read_bytes() == who_file().read_bytes() == MADE_UP
    assert replies == ["never asked for"]
