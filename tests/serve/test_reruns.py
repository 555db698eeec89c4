"""The book itself on a server, asked as a program would ask."""

import json
import re
from pathlib import Path
from urllib.parse import quote, urljoin, urlsplit

import pytest
from serving import serving
from shell import refusal, stochbook
from support import PROJECT, ROOT, executed, sample

from stochbook.engine.chapter import results_file
from stochbook.serve import views
from stochbook.serve.rerun import bad_input
from stochbook.serve.store import _file_name

BROWSER = {"User_Agent": "Mozilla/5.0", "Accept_Language": "en"}


@pytest.fixture(scope="module")
def server():
    with serving(ROOT, "--allow-host", "book.example") as running:
        yield running
        assert "Traceback" not in running.log.read_text()


def test_every_chapter_gives_the_bytes_that_papermill_gives(server):
    for name in PROJECT.book_chapters:
        assert server.ask(f"/run/{name}.json").text == results_file(executed(name).notebook), name


def test_a_rerun_gives_the_files_of_the_command(server, here):
    stochbook("run", "greenwood_means", "-p", "alpha=7/10", "-p", "seed=3")
    for suffix in ("html", "json"):
        answer = server.ask(f"/run/greenwood_means.{suffix}?seed=3&alpha=70%25")
        assert answer.content == Path(f"results/greenwood_means.{suffix}").read_bytes()
    path = "/run/greenwood_means{}?alpha=0.7&seed=3"
    page = server.ask(path.format("")).text
    assert 'data-rerun="ready"' in page
    assert "stochbook run greenwood_means -p alpha=0.7 -p seed=3" in page
    links = re.findall(r'<(?:a|link|script)\b[^<>]*? (?:href|src)="(?!https?:|#)([^"]+)', page)
    assert len(links) > 40
    for link in set(links):
        target = urlsplit(urljoin(server.address + path.format(""), link.replace("&amp;", "&")))
        assert server.ask(f"{target.path}?{target.query}").status == 200, link
    first = server.ask(path.format(".ipynb")).json["cells"][0]
    assert f'SITE = "{server.address}/"' in first["source"]


def test_a_reruns_page_has_the_anchors_and_links_of_the_sites(server):
    def marks(html):
        anchors = re.findall(r'<section id="([^"]+)">\s*<h2|<strong id="([^"]+)"', html)
        return anchors, re.findall(r'href="([^"?#:]+\.html)(?!\?)', html)

    for name in PROJECT.book_chapters:
        built = server.ask(f"/book/chapters/{name}.html").text
        built = built.partition(views.BODY_START)[2].partition(views.BODY_END)[0]
        assert marks(views.body(name, executed(name).notebook, "x=1")) == marks(built), name


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ("rate=-1", "rate"),
        ("days=", "days"),
        ("rat=1", "rat"),
        ("rate=99999", "rate"),
        ("seed=<script>alert(1)</script>", "seed"),
    ],
)
def test_bad_input_gets_the_commands_message(server, here, given, field):
    message = refusal("run", "insurance_claims", "-p", given).strip()
    answer = server.ask(f"/run/insurance_claims.json?{quote(given, safe='=')}")
    assert (answer.status, answer.json) == (400, {"error": message, "fields": {field: message}})
    page = server.ask(f"/run/insurance_claims?{quote(given, safe='=')}")
    assert page.status == 400
    assert "<script>alert" not in page.text


def test_an_upload_runs_under_its_own_name_and_only_for_who_has_its_secret(server, here):
    content = Path(sample("edge_list.csv")).read_bytes()
    Path("mín data.csv").write_bytes(content)
    stochbook("run", "markov_chain", "-p", "data=mín data.csv")
    value = server.upload("../../mín data.csv", content)
    answer = server.ask(f"/run/markov_chain.json?data={value}")
    assert answer.content == Path("results/markov_chain.json").read_bytes()
    assert answer.headers["cache-control"] == "no-store"
    assert value != server.upload("mín data.csv", content)

    token, name = value.split("/")
    others = [name, f"{'0' * 32}/{name}", f"{token}/../{token}/{name}", token, "_config.yml"]
    others += [quote(str(here / "mín data.csv")), f"{server.folder()}/{value}", "absent.csv"]
    answers = [server.ask(f"/run/markov_chain.json?data={other}") for other in others]
    assert {answer.status for answer in answers} == {400}
    assert len({answer.content for answer in answers}) == 1  # so none tells that a file exists


def test_a_bad_file_is_refused_beside_its_field_with_no_path_of_the_server(server):
    value = server.upload("bad.csv", b"a,b\n1,x\n")
    for more, field in [("", "data"), ("&matrix=[[1]]", "data"), ("&horizon=-1", "horizon")]:
        answer = server.ask(f"/run/markov_chain.json?data={value}{more}&start=nowhere")
        assert answer.status == 400
        assert field in answer.json["fields"] or "start" in answer.json["fields"]
        assert value[:32] not in answer.text
    assert bad_input("a.csv, row 2: b=1", {"b": 1}, {"data": Path("x/a.csv")}).fields.keys() == {
        "data"
    }


@pytest.mark.parametrize(
    ("given", "kept"),
    [("C:\\a\\b.csv", "b.csv"), ("pandas.py", "pandas.py.txt"), ("..", "data.txt")],
)
def test_an_uploads_name_is_never_a_path_or_a_module(given, kept):
    assert _file_name(given) == kept


def test_nothing_is_served_but_the_site_and_the_runs(server):
    assert "book/intro.html" in server.ask("/").text
    for path in [
        "/../../_config.yml",
        "/%2e%2e/build.lock",
        "/.stochbook-site.json",
        "/_serve/../app.py",
        "/book/",
        "/run/",
        "/upload",
        "/run/notebooks%2Fmeasles.ipynb.json",
        "/run/measles.ipynb.json",
        "/run/meesles.json",
    ]:
        assert server.ask(path).status == 404, path
    assert "Did you mean measles?" in server.ask("/run/meesles").json["error"]


def test_it_answers_only_to_its_own_names(server):
    hosts = {"localhost:1": 200, "[::1]": 200, "Book.example": 200, "other.example": 400, "": 400}
    assert {host: server.ask("/", Host=host).status for host in hosts} == hosts


def test_another_sites_page_gets_no_work_done(server):
    path = "/run/greenwood_matrix{}?alpha=0.31"
    for headers in [
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
        {"Origin": "null"},
        {"Referer": f"{server.address}.other.example/"},
        BROWSER,
    ]:
        assert server.ask("/upload?name=a.csv", b"1", **headers).status == 403
        for suffix in (".json", ".html", ".numbers"):
            assert server.ask(path.format(suffix), **headers).status == 403
        assert 'data-rerun="offered"' in server.ask(path.format(""), **headers).text
    for headers in [{"Sec_Fetch_Site": "none"}, {"Referer": f"{server.address}/", **BROWSER}]:
        assert server.ask(path.format(".json"), **headers).json["parameters"]["alpha"] == 0.31


def test_a_port_that_is_taken_is_refused_at_once(server, here):
    assert f"port {server.port}" in refusal("serve", "--port", server.port)
    assert "a name alone" in refusal("serve", "--allow-host", "https://book.example/")


def test_the_table_of_numbers_keeps_a_users_text_as_text():
    notebook = json.loads(
        json.dumps(executed("insurance_claims").notebook).replace("Reserve", "<i>")
    )
    table = views.numbers(notebook, executed("insurance_claims").results)
    assert "&lt;i&gt;" in table
    assert "<i>" not in table
