import json

import numpy as np
import pytest

from turtlelib.cli import main
from turtlelib.lesson import Paper
from turtlelib.lesson.comparison import Result, Surprise, agrees
from turtlelib.lesson.exercises import mark


@pytest.mark.parametrize(
    "printed, good, bad",
    [
        (".9450", 0.94504, 0.94506),
        ("1,277", 1276.6, 1276.4),
        ("1.6094e-6", 1.60944e-6, 1.60946e-6),
        (">52", 52.1, 52),
        ("-0.06", -0.056, np.nan),
    ],
)
def test_agreement_is_to_the_printed_digits(printed, good, bad):
    assert agrees(printed, good) and not agrees(printed, bad)


def test_a_discrepancy_is_pinned_on_both_sides():
    result = Result("k", "text", "λ", ".7883", "discrepancy", pinned=".7700")
    assert [result.judged(x).status for x in (0.77, 0.7702, 0.7883)] == [
        "discrepancy",
        "surprise",
        "surprise",
    ]
    assert Result("k", "text", "λ", ".77", "discrepancy", pinned=".7700").judged(0.77).status == "surprise"


def test_only_an_observed_result_goes_without_a_value():
    paper = Paper("crouse_loggerhead")
    with pytest.raises(Surprise, match="needs a computed value"):
        paper.compare("growth_rate")
    with pytest.raises(Surprise, match="is observed"):
        paper.compare(frazer_growth_rate=0.9719)
    with pytest.raises(ValueError, match="7 printed values, not 2"):
        paper.compare(stable_stage=[1, 2])


def test_a_changed_survival_and_an_uncompared_result_fail_the_check(copy, monkeypatch, capsys):
    folder = copy / "data/crouse_loggerhead"
    (folder / "table_3.csv").write_text((folder / "table_3.csv").read_text().replace("0.6758", "0.6768"))
    with (folder / "printed.csv").open("a") as file:
        file.write("forgotten,text,a forgotten number,1\n")
    monkeypatch.chdir(copy)
    assert main(["check", "crouse", "--json"]) == 1
    out, err = capsys.readouterr()
    assert "Table 4, P3 is 0.6619" in err and "a forgotten number was compared by no notebook" in err
    assert "surprise" in {row["status"] for row in json.loads(out)}


@pytest.mark.parametrize(
    "answer, correct, says",
    [
        (None, None, "Not answered"),
        (np.float64(0.251), True, "Correct"),
        (25, False, "factor of 100"),
        (0.265, False, "Close"),
        (0.75, False, "the other share"),
        (9, False, "Try again"),
        (np.nan, False, "Try again"),
        ("0.25", False, "without quotes"),
        ([0.25, [1]], False, "single number"),
        (print, False, "single number"),
    ],
)
def test_a_self_check_answers_anything(answer, correct, says):
    mistakes = [{"answer": 0.75, "say": "That is the other share."}]
    verdict = mark(
        {"answer": 0.25, "tolerance": 0.01, "otherwise": "Try again.", "mistakes": mistakes}, answer
    )
    assert verdict.correct is correct and says in verdict.message
