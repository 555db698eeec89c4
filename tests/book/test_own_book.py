"""A lecturer's own book: some of our chapters, a new one, and a notebook that they already had."""

import json
import os
import re
from pathlib import Path

import pytest
import yaml
from bs4 import BeautifulSoup
from lecture import NAME, lecture
from shell import everything, refusal, stochbook
from support import PROJECT

from stochbook.book import links, template
from stochbook.book.selection import MARK, VALUE, Selection
from stochbook.engine.chapter import Chapter
from stochbook.project import Project, pages

TITLE = "Risk & <b>chance</b>: *STAT* 301"


def list_after(chapter, name):
    toc, line = Path("_toc.yml"), "      - file: book/chapters/{}\n"
    text = toc.read_text()
    assert line.format(chapter) in text
    toc.write_text(text.replace(line.format(chapter), line.format(chapter) + line.format(name)))


def copy(*options):
    stochbook("init", "mine", *options)
    os.chdir("mine")


def selected(page):
    text = Path(f"book/{page}.md").read_text("utf-8")
    return Selection.of(Project.find()).page(f"book/{page}", text)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A whole copy, from whose table of contents all chapters but one were deleted by hand."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("own"))
        copy("--title", TITLE, "--author", "The <i>staff</i>")
        others = r"(?m)^.*book/chapters/(?!seasonal_claims).*\n"
        Path("_toc.yml").write_text(re.sub(others, "", Path("_toc.yml").read_text()))
        stochbook("new", "dice")
        before = lecture(Path("notebooks")).read_bytes()
        list_after("dice", NAME)
        assert "Executed 3 of 3" in stochbook("book").err
        assert Path(f"notebooks/{NAME}.ipynb").read_bytes() == before
        return Path.cwd()


def page(built, name, edition="html"):
    return BeautifulSoup((built / f"_build/{edition}/book/{name}.html").read_bytes(), "html.parser")


def test_no_link_leads_to_what_was_left_out(built):
    files = list((built / "_build/html/book").rglob("*.html"))
    chapters = {file.stem for file in files if file.parent.name == "chapters"}
    assert chapters == {"seasonal_claims", "dice", NAME}
    assert {file.stem for file in files if file.parent.name == "parts"} == {"poisson"}
    for file in files:
        text = file.read_text("utf-8")
        assert not MARK.search(text), file
        for address in re.findall(r'<a [^>]*href="(?!\w+:)([^"#]+)', text):
            assert (file.parent / address.replace("%20", " ")).is_file(), (file, address)


def test_a_link_to_an_absent_chapter_is_its_text(built):
    writing = page(built, "guide/writing").find(string=re.compile("is the model to copy"))
    assert "The chapter on insurance claims is the model" in writing


def test_the_front_page_and_the_reference_follow_the_chapters(built):
    front = page(built, "intro")
    tiles = [tile.text for tile in front.select(".sb-gallery b")]
    assert tiles[1:] == ["Dice", NAME]
    assert tiles[0].startswith("Seasonal claims")
    assert all(picture["alt"] for picture in front.select(".sb-gallery img"))
    assert "stochbook run seasonal_claims -p" in front.article.text
    for name in ("intro", "course", "glossary", "notation", "checks", "parts/poisson"):
        assert not re.search("(?i)measles|greenwood", page(built, name).article.text), name
    assert len(page(built, "course").select("article tbody tr")) == 1
    assert "Dice" in page(built, "checks").article.text


def test_the_title_and_the_author_stay_text(built):
    front = page(built, "intro")
    assert front.article.h1.text.rstrip("#") == TITLE
    assert front.select_one(".sb-author").text == "The <i>staff</i>"
    menu = front.select_one(".bd-sidebar-primary")
    assert menu.text.count(TITLE) == 2
    assert not menu.find("b")


def test_an_existing_notebook_goes_in_as_it_is(built):
    article = page(built, f"chapters/{NAME}").article
    assert [h.text.rstrip("#") for h in article.select("h2")] == ["Balance", "The data", "Results"]
    kinds = [picture["src"].partition(";")[0] for picture in article.select("img")]
    assert kinds[:3] == ["data:image/png", "data:image/svg+xml", "data:image/png"]
    assert len(kinds) == 4  # the last is its own plot
    assert any(r"\begin{align}" in math.text for math in article.select("div.math"))
    assert "Total 4.0 10 rain (1, 2)" in article.text
    assert not re.search(r"Stale output|\\newpage", article.text)


def test_the_student_edition_leaves_out_a_notebook_with_no_questions(built, monkeypatch):
    monkeypatch.chdir(built)
    assert f"{NAME} is left out" in stochbook("book", "--student").err
    chapters = {file.stem for file in Path("_build/student/book/chapters").glob("*.html")}
    assert chapters == {"seasonal_claims", "dice"}
    assert "complement." not in page(built, "chapters/dice", "student").article.text


def test_init_copies_the_chapters_that_are_named(here):
    assert "Did you mean measles?" in refusal("init", "mine", "--chapters", "measels")
    assert "must be a line of text" in refusal("init", "mine", "--title", " ")
    assert not Path("mine").exists()
    copy("--chapters", "urgent_care, measles")
    assert {path.stem for path in Path("notebooks").iterdir()} == {"measles", "urgent_care"}
    assert Project.find().book_chapters == ["measles", "urgent_care"]
    assert Path("binder/postBuild").is_file()


@pytest.mark.parametrize("chapter", [*PROJECT.names, "none"])
def test_any_one_chapter_makes_a_book(here, chapter):
    copy("--chapters", chapter)
    project = Project.find()
    links.check_contents(project)
    links.check(project, [Chapter.read(project.path(name)) for name in project.names])
    selection = Selection.of(project)
    files = selection.files(project.sources())
    for name in pages(selection.toc):
        if not name.startswith(("book/chapters", "book/guide")):
            text = files[f"{name}.md"].decode()
            named = re.findall(r"chapters/(\w+)\.ipynb", text) + [v[0] for v in VALUE.findall(text)]
            assert set(named) <= {chapter}, name


def test_the_whole_book_loses_nothing():
    selection = Selection.of(PROJECT)
    assert selection.toc == yaml.safe_load((PROJECT.root / "_toc.yml").read_bytes())
    for name in (page for page in pages(PROJECT.toc) if not re.search("chapters/|guide/", page)):
        text = (PROJECT.root / f"{name}.md").read_text("utf-8")
        for_some = r" [^.]*<!-- with: some -->\."
        assert selection.page(name, text) == MARK.sub("", re.sub(for_some, "", text)), name


def test_a_notebook_may_have_the_name_of_one_of_ours(here):
    copy("--chapters", "insurance_claims")
    lecture(Path("notebooks")).rename("notebooks/measles.ipynb")
    list_after("insurance_claims", "measles")
    assert {value[0] for value in VALUE.findall(selected("published"))} == {"insurance_claims"}


@pytest.mark.parametrize(
    ("file", "added", "said"),
    [
        ("book/intro.md", "\n[x](chapters/measels.ipynb)", "intro.md links to chapters/measels"),
        ("_toc.yml", "      - file: book/chapters/gone\n", "there is no notebooks/gone.ipynb"),
        ("_toc.yml", "      - file: notebooks/measles\n", "as book/chapters/measles"),
        ("_toc.yml", "      - file: book/chapters/measles\n", "twice"),
    ],
)
def test_a_mistake_stops_the_build_before_anything_runs(here, file, added, said):
    copy("--chapters", "measles")
    Path(file).write_text(Path(file).read_text("utf-8") + added, "utf-8")
    assert said in stochbook("book", status=2 if file == "_toc.yml" else 1).err
    assert not Path("_build/cache").exists()


def test_new_writes_a_chapter_that_runs_and_keeps_the_contents_as_they_were(here):
    assert "stochbook init" in refusal("new", "dice")
    copy("--chapters", "measles")
    Path("_toc.yml").write_text(before := "# my note\n" + Path("_toc.yml").read_text())
    stochbook("new", "dice", "--title", "Dice, *twice*")
    stochbook("new", "coins")
    lines = Path("_toc.yml").read_text().splitlines()
    assert [line.strip() for line in lines if line not in before.splitlines()] == [
        f"- caption: {template.CAPTION}",
        "- file: book/chapters/dice",
        "- file: book/chapters/coins",
    ]
    assert set(before.splitlines()) <= set(lines)
    stochbook("run", "dice", "-p", "chance=0.5", "-p", "throws=3")
    result = json.loads(Path("results/dice.json").read_text())["results"]["p_six"]
    assert result["exact"] == 7 / 8
    assert "Dice, *twice*</h1>" in Path("results/dice.html").read_text("utf-8")
    files = everything(".")
    assert "already a chapter" in refusal("new", "dice")
    assert "can't be the name" in refusal("new", "../dice")
    assert everything(".") == files
