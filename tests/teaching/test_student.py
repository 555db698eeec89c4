"""Nothing that a student receives holds an answer or a solution."""

import html
import json
import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from shell import small_book, stochbook
from students import run_alone
from support import PROJECT, executed

from lib.report import num
from lib.report.results import title
from stochbook.engine.chapter import GET_LIB, source, tags, text
from stochbook.files import read_all
from stochbook.pages.pieces import SETUP

pytestmark = pytest.mark.usefixtures("here")

RUN = 10  # so many words in a row are a quotation


def readable(files):
    """The text of each file, with the escapes of HTML, addresses and JSON undone."""
    found = {}
    for name, content in files.items():
        raw = content.decode(errors="ignore")
        raw = re.sub(r"(?s)<(script|style)>.{2000,}?</\1>", "", raw)  # MathJax and style sheets
        bare = re.sub(r"</?(span|strong|em|code|b|i|a)\b[^>]*>", "", raw)
        found[name] = html.unescape(unquote(bare)).replace("\\n", " ")
    return found


def runs(passage):
    words = re.findall(r"[a-z]+", passage.lower())
    return {tuple(words[k : k + RUN]) for k in range(len(words) - RUN + 1)}


def secrets(notebook, results):
    """The long numbers of a solved notebook, and the runs of words that only its working has."""
    public, private = set(), set()
    for number, cell in enumerate(c for c in notebook["cells"] if GET_LIB not in tags(c)):
        is_public = not number or {"question", "exercise", "goals", *SETUP} & set(tags(cell))
        (public if is_public else private).update(runs(source(cell)))
        for output in cell.get("outputs", []):
            shown = text(output["data"].get("text/markdown", output["data"].get("text/plain")))
            (public if is_public else private).update(runs(shown))
    for key, entry in results.items():  # an answer sheet names what it asks for
        public.update(runs(f"{key} {title(entry)} {key}"))
    values = [float(e[k]) for e in results.values() for k in ("exact", "estimate") if k in e]
    spelled = {form for x in values for form in (num(x, 4), num(x, 6), repr(x))}
    numbers = {x for x in spelled if "." in x and len(re.sub(r"\D", "", x).strip("0")) >= 4}
    return numbers, private, public


def leaks(files, solved):
    found = [secrets(*pair) for pair in solved]
    numbers, private, public = (set().union(*part) for part in zip(*found, strict=True))
    private -= public.union(
        *(runs(p.read_text("utf-8")) for p in PROJECT.root.glob("book/parts/*"))
    )
    told = []
    for name, content in readable(files).items():
        if not name.startswith("_static/"):  # the theme's files are full of numbers
            told += [(name, x) for x in numbers & set(re.findall(r"\d[\d,]*\.\d+", content))]
            told += [
                (name, x) for x in re.findall(r"Answer\.|Solution\.|Pitfall|data:image", content)
            ]
        told += [(name, " ".join(run)) for run in private & runs(content)]
    return told


@pytest.fixture(scope="module")
def solved():
    return [(executed(name).notebook, executed(name).results) for name in PROJECT.names]


def test_the_student_edition(solved, monkeypatch):
    monkeypatch.chdir(PROJECT.root)
    stochbook("book", "--student")
    files = read_all(Path("_build/student"))
    assert leaks(files, solved) == []
    for name in PROJECT.names:
        page = files[f"book/chapters/{name}.html"].decode()
        whole = PROJECT.chapter(name).content.decode()
        for box in ("Question", "Exercise"):
            assert page.count(f"<strong>{box}") == whole.count(f"**{box}") > 0
        names = run_alone(json.loads(files[f"book/chapters/{name}.ipynb"]))
        assert set(names["answers"].values()) == {None}
    index = files["searchindex.js"].decode()
    assert "vaccin" in index
    assert not re.search('"(pitfal|tempt|book/published|book/checks)"', index)


def test_the_search_finds_each_kind_of_leak(solved):
    notebook, results = solved[PROJECT.names.index("measles")]
    solution = next(source(cell) for cell in notebook["cells"] if "solution" in tags(cell))
    for content in (
        f"<b>{results['days_per_year.S']['exact']:.1f}</b>",
        json.dumps({"metadata": solution.removeprefix("**Solution.**")}),
        '<img alt="The number infected against time, with one curve for each number vaccinated.">',
    ):
        assert leaks({"file": content.encode()}, solved)


def test_a_students_handout():
    Path("class.csv").write_text("id\ns1\n")
    stochbook("handouts", "insurance_claims", "--roster", "class.csv")
    ours = read_all(Path("handouts/instructor/s1"))
    notebook, document = (json.loads(ours[f"insurance_claims.{end}"]) for end in ("ipynb", "json"))
    solved = [(notebook, document["results"])]
    theirs = read_all(Path("handouts/students/s1"))
    assert leaks(theirs, solved) == []
    assert leaks(ours, solved)


def test_the_student_edition_replaces_a_full_site_in_the_same_folder(here):
    small_book(here)
    stochbook("book", "--out", "site")
    assert any("0.5177" in page for page in readable(read_all(Path("site"))).values())
    stochbook("book", "--student", "--out", "site")
    assert not any("0.5177" in page for page in readable(read_all(Path("site"))).values())
