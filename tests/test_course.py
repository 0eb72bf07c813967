"""The course as a teacher hands it out, and `turtlelib check` over all of it."""

import json
import os
import re
import runpy
import shlex
import subprocess
from pathlib import Path

import nbformat
import pytest

from tests import installed
from turtlelib import course
from turtlelib.cli import main

ROOT = Path(__file__).parents[1]


def test_copying_again_restores_what_is_missing_and_keeps_every_edit(tmp_path):
    assert main(["copy", str(tmp_path)]) == 0
    edited, deleted = course.notebooks(tmp_path)[:2]
    edited.write_text("my work")
    deleted.unlink()
    (data := tmp_path / "data/crouse_loggerhead/table_3.csv").write_text("my numbers")
    assert main(["copy", str(tmp_path)]) == main(["copy", str(tmp_path), "--without-solutions"]) == 0
    assert (edited.read_text(), data.read_text()) == ("my work", "my numbers") and deleted.exists()


def test_a_copy_without_solutions_keeps_the_exercises(tmp_path):
    course.copy(tmp_path, solutions=False)
    texts = [path.read_text("utf-8") for path in course.notebooks(tmp_path)]
    assert len(texts) == len(course.notebooks(ROOT)) and not list(tmp_path.rglob(course.ANSWER_KEY))
    assert all("<summary>Hint" in text and "<summary>Solution" not in text for text in texts)


def test_a_copy_without_solutions_gains_none_when_a_student_refills_it(tmp_path):
    course.copy(tmp_path, solutions=False)
    lost = course.notebooks(tmp_path)[4]
    lost.unlink()
    assert course.copy(tmp_path)[0] == [lost]
    assert "<summary>Solution" not in lost.read_text("utf-8")


@pytest.mark.parametrize("start_page", [True, False], ids=["today's", "released"])
def test_an_answer_key_in_a_copy_without_solutions_brings_no_others(tmp_path, start_page):
    course.copy(tmp_path, solutions=False)
    if not start_page:
        (tmp_path / "HOW_TO_START.md").unlink()
    (key := tmp_path / "data/crouse_loggerhead" / course.ANSWER_KEY).write_text("[mine]\nanswer = 1")
    (lost := course.notebooks(tmp_path)[4]).unlink()
    course.copy(tmp_path)
    assert "<summary>Solution" not in lost.read_text("utf-8") and list(tmp_path.rglob("*.toml")) == [key]


def test_a_copy_without_solutions_says_how_to_start_and_names_only_files_that_it_has(tmp_path):
    course.copy(tmp_path, solutions=False)
    pages = (tmp_path / "HOW_TO_START.md").read_text("utf-8") + (tmp_path / "data/README.md").read_text(
        "utf-8"
    )
    named = re.findall(r"`([\w/*-]+\.\w+)`", pages)
    assert "00_start_here.ipynb" in named and [name for name in named if not any(tmp_path.rglob(name))] == []


def test_copying_from_inside_an_edited_copy_says_that_it_writes_the_originals(copy, monkeypatch, capsys):
    monkeypatch.chdir(copy / "notebooks")
    assert main(["copy", str(copy.parent / "class"), "--without-solutions"]) == 0
    assert "turtlelib assign" in capsys.readouterr().out


def test_check_names_each_damaged_notebook_and_goes_on_to_one_that_took_pythons_names(tmp_path, capsys):
    cells = [
        "from turtlelib.lesson import Paper\npaper = Paper('crouse_loggerhead', edition=3)",
        "paper.compare(first_breeding_age=99)",
        "list = print = [1]",
    ]
    good = nbformat.writes(nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells))))
    damaged = [good[:200], "", "[]", '{"nbformat": 4}', good.replace('"source"', '"sauce"'), "\udcff"]
    damaged += [
        good.replace('"nbformat": 4', '"nbformat": 9'),
        '{"nbformat": 4, "metadata": {}, "cells": [1]}',
    ]
    paths = [tmp_path / f"{name}.ipynb" for name in [*range(len(damaged)), "good"]]
    for path, content in zip(paths, [*damaged, good], strict=True):
        path.write_bytes(content.encode("utf-8", "surrogateescape"))
    assert main(["check", "--json", *map(str, paths)]) == 1
    out, err = capsys.readouterr()
    (row,) = json.loads(out)
    assert [line.split()[0] for line in err.splitlines()[: len(damaged)]] == [p.name for p in paths[:-1]]
    assert row["status"] == "surprise" and f"good.ipynb: {row['note']}" in err and "99" in row["note"]


@pytest.mark.parametrize("edition", [2, 3])
def test_check_reports_a_surprise_about_a_printed_bound_once(tmp_path, capsys, edition):
    source = f"""from turtlelib.lesson import Paper
paper = Paper('crouse_loggerhead', edition={edition})
paper.compare(no_deaths_r=paper.printed('no_deaths_r') + 1)"""
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), tmp_path / "a.ipynb")
    assert main(["check", "--json", str(tmp_path / "a.ipynb")]) == 1
    assert capsys.readouterr().err.count("r with no deaths in stage 1 is 1") == 1


def test_copying_onto_a_file_gets_a_message(tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    assert main(["copy", str(tmp_path / "taken")]) == 1
    assert "taken" in capsys.readouterr().err and (tmp_path / "taken").read_text() == "mine"


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    """Every notebook, run by a wheel that is installed where the checkout cannot be seen."""
    home = tmp_path_factory.mktemp("wheel")
    run = installed.environment(home)
    run("python", "-m", "pip", "install", *installed.OFFLINE, installed.wheel(ROOT, home / "dist"))
    assert "bundled" in run("python", "-c", "from turtlelib import course; print(course.source())")
    run("turtlelib", "copy", "class", "--without-solutions")
    assert len(list(home.glob("class/notebooks/*.ipynb"))) == len(course.notebooks(ROOT))
    return json.loads(run("turtlelib", "check", "--json", cwd=home / "class"))


def test_an_installed_wheel_runs_the_whole_course(checked):
    assert len({row["paper"] for row in checked}) == 7
    assert {tuple(row) for row in checked} == {
        ("paper", "exhibit", "quantity", "printed", "computed", "status", "note")
        + ("kind", "cause", "conclusion", "off_by", "pinned")
    }
    assert all(row["note"] for row in checked if row["status"] != "reproduced")


def test_the_readme_counts_are_true(checked):
    readme = (ROOT / "README.md").read_text("utf-8")
    assert runpy.run_path(str(ROOT / "docs/findings.py"))["headline"](checked) in " ".join(readme.split())


def test_the_findings_page_is_current(checked):
    page = runpy.run_path(str(ROOT / "docs/findings.py"))["page"]
    assert page(checked) == (ROOT / "docs/findings.md").read_text("utf-8"), "run `make docs`"


def test_links_in_the_docs_lead_somewhere():
    for page in [*ROOT.glob("*.md"), ROOT / "data/README.md", *ROOT.glob("docs/*.md")]:
        links = re.findall(r"\]\(([^):#]+)[^):]*\)", page.read_text("utf-8"))
        assert [link for link in links if not (page.parent / link).exists()] == [], page.name


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """Run `turtlelib lab` in an empty folder, and return the arguments that JupyterLab would get."""
    monkeypatch.chdir(tmp_path)
    started = []
    monkeypatch.setattr(os, "execv", lambda program, command: None)
    monkeypatch.setattr(subprocess, "call", lambda command, **_: started.append(command) or 0)

    def run(*arguments):
        assert main(["lab", *arguments]) == 0
        return started[-1]

    return run


@pytest.mark.parametrize(
    "typed, folder, passed",
    [
        ("--port 8899", "turtlelib-course", "--port 8899"),
        ("--port 8899 mine", "mine", "--port 8899"),
        ("mine --ip 127.0.0.1 --no-browser", "mine", "--ip 127.0.0.1 --no-browser"),
        ("--ServerApp.port 8899 --without-solutions", "turtlelib-course", "--ServerApp.port 8899"),
        ("--no-browser mine --port=8899", "mine", "--no-browser --port=8899"),
        ("-y --without mine", "mine", "-y"),
        ("'--browser=my browser %s'", "turtlelib-course", "'--browser=my browser %s'"),
        ("--IdentityProvider.token '' -- mine", "mine", "--IdentityProvider.token ''"),
    ],
)
def test_lab_tells_its_folder_from_the_values_of_jupyters_options(lab, tmp_path, typed, folder, passed):
    command, options = lab(*shlex.split(typed)), shlex.split(passed)
    assert [path.name for path in tmp_path.iterdir()] == [folder]
    assert command[-len(options) :] == options


def test_lab_does_not_repeat_an_option_that_the_user_gave(lab):
    command = lab("--notebook-dir", ".", "--LabApp.default_url=/lab")
    assert [word for word in command if "root_dir" in word or "default_url" in word] == command[-1:]


def test_lab_opens_a_copy_whose_notebooks_were_renamed_or_removed(lab, tmp_path):
    course.copy(tmp_path)
    for path in course.notebooks(tmp_path):
        path.rename(path.with_name(f"Zoë #{path.name}"))
    assert "--LabApp.default_url=/lab/tree/notebooks/Zo%C3%AB%20%2300_start_here.ipynb" in lab()
    for path in tmp_path.glob("notebooks/*.ipynb"):
        path.unlink()
    assert "--LabApp.default_url=/lab/tree/notebooks" in lab()


def test_a_new_account_is_not_told_in_red_about_the_font_cache(caplog):
    from matplotlib import font_manager

    import turtlelib.lesson  # noqa: F401

    message = "Matplotlib is building the font cache; this may take a moment."
    assert message in Path(font_manager.__file__).read_text("utf-8")
    for said in (message, "A font is missing."):
        font_manager._log.warning(said)
    assert caplog.messages == ["A font is missing."]
