"""The command line of `assign` and `grade`. It imports the rest only when one of them is run."""

import argparse
import importlib.util
import os
import sys
from pathlib import Path
from typing import Any

SECONDS = 30
MEGABYTES = 2000


def _need_nbgrader() -> None:
    if importlib.util.find_spec("nbgrader") is None:
        raise ValueError(
            f'This command needs nbgrader. To install it, run: "{sys.executable}" -m pip install nbgrader'
        )


def _assign(args: argparse.Namespace) -> int:
    _need_nbgrader()
    from turtlelib._teach.assign import assign

    print(assign(args.notebook, args.dir, args.core))
    return 0


def _grade(args: argparse.Namespace) -> int:
    _need_nbgrader()
    from turtlelib._teach.execution import Limits
    from turtlelib._teach.grade import grade

    grade(args.dir, args.handins, Limits(args.timeout, args.memory), args.jobs)
    return 0


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def add_to(commands: Any) -> None:
    """Add both commands to argparse's subparsers."""
    assign = commands.add_parser("assign", help="turn a lesson, or your edited copy of one, into a lab")
    assign.add_argument("notebook", metavar="NOTEBOOK", help="a path, or part of a lesson's name such as 04")
    assign.add_argument("dir", type=Path, metavar="DIR", help="a new folder; students get DIR/handout")
    assign.add_argument("--core", action="store_true", help="leave out the parts under Going further")
    assign.set_defaults(run=_assign)

    grade = commands.add_parser(
        "grade",
        help="mark a lab's hand-ins",
        description="This runs your students' code, with all the rights of your own account.",
    )
    grade.add_argument("dir", type=Path, metavar="DIR", help="the folder that `assign` wrote")
    grade.add_argument(
        "handins",
        nargs="?",
        type=Path,
        metavar="HANDINS",
        help="a folder, a zip or one notebook; without it, only take in the marks typed in grades.csv",
    )
    for flag, default, unit, meaning in (
        ("--timeout", SECONDS, "SECONDS", "stop a cell after this long"),
        ("--memory", MEGABYTES, "MB", "stop a notebook that uses more than this"),
        ("--jobs", min(os.cpu_count() or 1, 4), "N", "how many hand-ins to run at once"),
    ):
        grade.add_argument(
            flag, type=_positive, default=default, metavar=unit, help=f"{meaning} (default: {default})"
        )
    grade.set_defaults(run=_grade)
