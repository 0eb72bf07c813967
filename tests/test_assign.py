"""`turtlelib assign`. Most of its rules need no kernel, and are tested without one."""

import importlib.util
import random
import re
import sys

import nbformat
import pytest

from tests import labs
from tests.labs import KEYS, code, lesson, text
from turtlelib import course
from turtlelib._teach import assign, fitting, questions
from turtlelib._teach.cells import WRITE_HERE, find_check
from turtlelib.cli import main
from turtlelib.lesson import Paper

needs_nbgrader = pytest.mark.skipif(not importlib.util.find_spec("nbgrader"), reason="needs nbgrader")


def fitted(cells):
    found = questions.find(cells)
    fitting.fit(found)
    return found, questions.public_text(found)


def without(cells, *words):
    return [cell for cell in cells if not any(word in cell.source for word in words)]


def test_the_core_keeps_only_the_links_that_lead_somewhere():
    found, _ = fitted(fitting.core(lesson()))
    assert found.cells[0].source == (
        "# A made-up lesson\n\n**You need** the Python in Start here.\n\n1. [Eggs](#Part-1:-eggs)\n\n"
        "**With the paper open?** Jump to Table [1](#Table-1:-eggs?) or [3](#Table-3)."
    )
    assert [draft.question.label for draft in found.drafts] == [
        *("Your turn 1", "Your turn A", "Your turn 2", "Written 1")
    ]


def test_an_optional_part_that_was_moved_into_the_core_stays():
    cells = lesson()
    cells[4:4] = [text("### A moved part", "further")]
    assert "A moved part" in fitted(fitting.core(cells))[1]


def test_numbers_mentions_and_the_tally_follow_a_cut():
    cells = without(lesson(), "first")
    cells.append(text("See [it](#Your-turn-3:-find-third), Your turn 1, and lesson 2's Your turn 3."))
    found, public = fitted(cells)
    assert re.findall(r"#### (Your turn.*)", public) == [
        *("Your turn A: a bigger clutch", "Your turn 1: find second", "Your turn 2: find third")
    ]
    assert "Look again at Your turn 1." in public and "(#Your-turn-2:-find-third)" in public
    assert "an exercise that this lab leaves out, and lesson 2's Your turn 3." in public
    assert re.search(rf'paper.tally\(\s*"{KEYS[1]}",\s*"{KEYS[2]}",\s*\)', public)
    assert len(found.notes) == 1 and '"Your turn 1" was cut' in found.notes[0]


@pytest.mark.parametrize("path", course.notebooks(course.source()), ids=lambda path: path.stem)
def test_any_cut_of_a_lesson_leaves_no_solution_no_dead_link_and_no_gap(path):
    cells = nbformat.read(path, 4).cells
    exercises = [i for i, cell in enumerate(cells) if "exercise" in cell.metadata.get("tags", [])]
    start = random.Random(path.stem).choice(exercises) - 1
    for cut in (fitting.core(cells), cells[:start] + cells[start + 3 :]):
        found, public = fitted(list(map(nbformat.from_dict, cut)))
        assert not re.search("<summary>(Solution|Mark scheme)", public)
        checked = [draft.question for draft in found.drafts if draft.question.key]
        numbers = re.findall(r"^#+ Your turn (\d+)", public, re.M)
        assert checked and numbers == [str(n + 1) for n in range(len(checked))]
        headings = {re.sub("[*`]", "", h).replace(" ", "-") for h in re.findall(r"^#+ (.*)", public, re.M)}
        assert {link[2][1:] for link in fitting.LINK.finditer(public) if link[2][:1] == "#"} <= headings
        assert not re.search(r"\]\(\w+\.ipynb", public)


def test_what_the_lecturer_typed_while_working_the_lesson_is_taken_out():
    cells = nbformat.read(course.notebooks(course.source())[4], 4).cells
    exercise = next(c for c in cells if "exercise" in c.metadata.get("tags", []) and "= ..." in c.source)
    exercise.source = exercise.source.replace("...", "0.123456")
    cells.append(text("My own answer.", "written"))
    public = fitted(cells)[1]
    assert "0.123456" not in public and "My own answer" not in public


def test_a_question_may_copy_the_three_cells_of_a_your_turn():
    cells = lesson()[:4] + [
        text("How many?"),
        code('mine = ...\npaper.check("not_in_the_course", mine)', "exercise"),
        text("<details><summary>Solution</summary>\n\n```python\nmine = 4321\n```"),  # its tag was forgotten
    ]
    found, public = fitted(cells)
    assert (found.drafts[0].question.answer, found.drafts[0].question.key) == ("mine", "")
    assert "#### Your turn A\n\nHow many?" in public and "4321" not in public and ".check(" not in public


@pytest.mark.parametrize(
    "asked, becomes",
    [
        ("## Mine\nHow many?", "## Mine\n\n#### Your turn A\n\nHow many?"),
        ("#### Mine\nHow many?", "#### Your turn A: Mine\n\nHow many?"),
        ("## Eggs\nSee.\n\n**Your turn.** How many?", "## Eggs\nSee.\n\n#### Your turn A\n\nHow many?"),
        (None, "#### Your turn A"),
    ],
)
def test_a_question_without_the_usual_heading_is_given_one(asked, becomes):
    cells = [code("x = 1"), *([text(asked)] if asked else []), nbformat.from_dict(labs.OWN[1])]
    assert fitted(cells)[0].cells[1].source == becomes


def test_a_written_question_takes_its_marks_from_its_scheme():
    cells = [
        text("### Why?\n\nSay why."),
        text(WRITE_HERE),
        text("**Mark scheme**\n- **2 marks.** A\n- **1.5 marks.** B"),
    ]
    found, public = fitted(cells)
    question = found.drafts[0].question
    assert (question.marks, question.title, question.prompt) == (
        3.5,
        "Why?",
        "Say why.",
    ) and "2 marks" not in public


@pytest.mark.parametrize(
    "cell, says",
    [
        (code("### BEGIN SOLUTION\nx = 1"), "would give away a solution"),
        (code("# BEGIN_SOLUTION\nx = 1\n# END_SOLUTION"), "would give away a solution"),
        (text("### BEGIN SOLUTION\nx = 1\n### END SOLUTION"), "would give away a solution"),
        (code("### BEGIN HIDDEN TESTS\nassert x\n### END HIDDEN TESTS"), "would give away a solution"),
        (code("### BEGIN SOLUTION\nprint(1)\n### END SOLUTION"), "sets no name"),
        (code("# marks: two\n### BEGIN SOLUTION\nx = 1\n### END SOLUTION"), "Give a plain number"),
        (code("x = ...", "exercise"), "has no solution"),
        (code(f'### BEGIN SOLUTION\nx = 1\n### END SOLUTION\npaper.check("{KEYS[0]}", x)'), "repeats"),
    ],
)
def test_a_question_that_is_badly_formed_is_named(cell, says):
    with pytest.raises(ValueError, match=f'under "Your tally", .*{says}'):
        questions.find([*lesson(), cell])


def test_a_your_turn_whose_solution_was_left_unmarked_is_refused():
    with pytest.raises(ValueError, match='"Your turn: mine" has no cell for its answer'):
        fitted([*lesson(), text("#### Your turn: mine"), code("mine = 4321")])


def test_the_default_tolerance_takes_three_significant_digits_and_no_fewer(rng):
    for value in rng.uniform(1, 10, 200) * 10.0 ** rng.integers(-6, 7, 200):
        assert abs(float(f"{value:.3g}") - value) <= assign._tolerance(value) * (1 + 1e-9) < 0.00501 * value
    assert assign._tolerance(1987) == 0


def test_a_check_is_found_however_it_is_laid_out():
    check = find_check("%time x = 1\nassert paper.check(\n    'key',\n    x + 1,\n)\nprint(x)")
    assert (check.key, check.answer, check.before, check.after) == ("key", "x + 1", "%time x = 1", "print(x)")


@needs_nbgrader
def test_a_handout_has_the_lecturers_data_and_none_of_their_answers(copy, tmp_path, monkeypatch, capsys):
    table = copy / "data" / labs.PAPER / "table_3.csv"
    table.write_text(table.read_text("utf-8").replace("0.6758", "0.7001"), "utf-8")
    (copy / "notebooks/counts.csv").write_text("7")
    (copy / "notebooks/private.csv").write_text("8")
    shown = code('print(paper.column("table_3", "survival")[2], open("counts.csv").read(), bigger)')
    shown.outputs = [nbformat.v4.new_output("stream", text="128.772")]
    function = (
        "def twice(x):\n    ### BEGIN SOLUTION\n    return 2 * x\n    ### END SOLUTION\n"
        "### BEGIN HIDDEN TESTS\nassert twice(617) == 1234\n### END HIDDEN TESTS"
    )
    path = labs.save([*lesson(), shown, code(function)], copy / "notebooks/mine.ipynb")
    before = path.read_bytes()
    assert main(["assign", str(path), str(lab := tmp_path / "week 3"), "--core"]) == 0
    said = capsys.readouterr().out
    assert "bigger must be 128.772, to within 0.5" in said and "counts.csv" in said and "table_3.csv" in said
    files = {p.relative_to(lab / "handout").as_posix(): p for p in lab.glob("handout/**/*") if p.is_file()}
    assert {name for name in files if not name.startswith(f"data/{labs.PAPER}/")} == {
        *("week_3.ipynb", "HOW_TO_START.md", "counts.csv", "data/README.md")
    }
    everything = "".join(p.read_text("utf-8") for p in [*files.values(), *lab.glob("release/*/*.ipynb")])
    secrets = ("128.77", "clutch * 1.0731", "twice(617)", "2 * x", "Names the juveniles", "lee_sarawak")
    assert [secret for secret in secrets if secret in everything] == [] and not list(lab.rglob("*.toml"))
    notebook = labs.handout(lab)
    nbformat.validate(notebook)
    assert "0.7001 7 Ellipsis" in everything and "<summary>Hint" in everything and path.read_bytes() == before
    assert f'first = ...\npaper.check("{KEYS[0]}", first)' in [cell.source for cell in notebook.cells]

    monkeypatch.chdir(lab / "handout")
    assert Paper(labs.PAPER, edition=2).column("table_3", "survival")[2] == 0.7001
    assert course.first_page(course.enclosing(lab / "handout")).name == "week_3.ipynb"
    assert course.copy(lab / "handout")[0] == []
    assert main(["assign", str(path), str(lab)]) == 1 and "in use already" in capsys.readouterr().err


@needs_nbgrader
@pytest.mark.parametrize(
    "cells, says",
    [
        (
            without(lesson(), "clutch = 120", "bigger"),
            'the cell that begins "half = clutch / 2", under "Your turn 1: find first", stops with NameError',
        ),
        (
            [*lesson()[:6], text("```python\nfirst = 99\n```", "solution")],
            "the solution of Your turn 1 fails its own test",
        ),
    ],
    ids=["a cut", "a changed question"],
)
def test_a_lab_that_would_not_work_is_not_written(cells, says, tmp_path, capsys):
    assert main(["assign", str(labs.save(cells, tmp_path / "mine.ipynb")), str(tmp_path / "lab")]) == 1
    assert says in capsys.readouterr().err and not (tmp_path / "lab").exists()


def test_without_nbgrader_the_commands_say_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert main(["assign", "04", "lab"]) == main(["grade", "lab"]) == 1
    assert capsys.readouterr().err.count(f'"{sys.executable}" -m pip install nbgrader') == 2
