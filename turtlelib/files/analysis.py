"""Everything that can be said of a user's population, and the slips that it may hold."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turtlelib.files.life_table import LifeTable
from turtlelib.files.population import Population
from turtlelib.models import graph
from turtlelib.models.checks import Undefined
from turtlelib.models.matrix import ROUNDING, MatrixModel

SINGLE = {
    "growth_rate": "Growth rate λ (per step)",
    "net_reproductive_rate": "Net reproductive rate R0",
    "generation_time": "Generation time (steps)",
    "damping_ratio": "Damping ratio",
}
QUANTITIES = (*SINGLE, "stable_stage", "reproductive_value", "sensitivity", "elasticity")


def _life_table_slips(table: LifeTable) -> Iterator[str]:
    survival, duration, fecundity, stages = table
    if fecundity[0] > 0 and fecundity[-1] == 0:
        yield "The first stage breeds and the last does not. Are the stages listed youngest first?"
    if len(survival) > 2 and survival[0] == 1 and (np.diff(survival) < 0).all():
        yield "Survival starts at 1 and only falls, like survivorship from birth. It should be per time step."
    if duration[-1] == 1 and survival[-1] > 0:
        yield (
            f"All of '{stages[-1]}' die after 1 step, so their survival of {survival[-1]:g} is not used. "
            "If they live on, give a duration of inf."
        )


def _slips(population: Population) -> Iterator[str]:
    model = population.model
    A, first = model.A, np.arange(len(model.A)) == 0

    def names(chosen: NDArray[np.bool_]) -> str:
        listed = [f"'{model.stages[i]}'" for i in np.flatnonzero(chosen)]
        return ", ".join(listed[:5]) + (f" and {len(listed) - 5} more" if len(listed) > 5 else "")

    if population.life_table:
        yield from _life_table_slips(population.life_table)
    excess, excess_if_turned = (M[1:].sum(axis=0) > 1 + ROUNDING for M in (A, A.T))
    backwards = len(A) > 2 and np.diag(A, 1).all() and not np.diag(A, -1).all()
    if not population.life_table and not excess_if_turned.any() and (excess[0] or backwards):
        yield (
            "The matrix looks transposed. Each column should be the stage that animals come from, with "
            "births in the first row. Transposing leaves λ alone but swaps w with v."
        )
    if excess.any():
        yield (
            f"Survival sums to more than 1 out of {names(excess)} (up to {model.survival.max():.4g}). "
            "Only the first row is counted as births."
        )
    if not population.life_table and 0 < A[0, 0] and model.survival[0] + A[0, 0] <= 1 + ROUNDING:
        yield (
            f"Row 1, column 1 of the matrix ({A[0, 0]:.4g}) is counted as births. If it is survival within "
            "the first stage, R0 and the generation time are wrong; λ, w, v and the elasticities are not."
        )
    if not (reached := graph.downstream(A, first)).all():
        yield f"{names(~reached)} cannot be reached from the first stage."
    if not model.fecundity.any():
        yield "There is no reproduction: every fecundity is 0."
    elif not model.fecundity[0, reached].any():
        yield "There is no reproduction in the long run: newborns never reach a stage that breeds."
    if model.growth_rate > 0 and (period := graph.period(A)) > 1:
        yield f"The life cycle is periodic: numbers repeat every {period} steps and never settle to w."
    if len(set(model.stages)) < len(model.stages):
        yield "Two stages have the same name. Each was kept as a stage of its own."


def _finite(model: MatrixModel, name: str) -> Any:
    """One of the model's results. Raises `Undefined` if it has none that is finite."""
    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        value = getattr(model, name)
        if np.isfinite(value).all():
            return value
        if name == "damping_ratio":
            raise Undefined("The damping ratio is infinite: the mix of stages settles at once.")
    raise Undefined(f"The {name.replace('_', ' ')} is too extreme to compute.")


class Analysis:
    """`values` holds each of the model's results by name, or None with the reason in `warnings`."""

    def __init__(self, population: Population) -> None:
        self.model = population.model
        self.warnings = [*population.notes, *_slips(population)]
        self.values: dict[str, Any] = dict.fromkeys(QUANTITIES)
        for name in QUANTITIES:
            try:
                self.values[name] = _finite(self.model, name)
            except Undefined as reason:
                if str(reason) not in self.warnings:
                    self.warnings.append(str(reason))

    def summary(self) -> dict[str, float]:
        """The single numbers that exist, under readable headings."""
        return {label: self.values[name] for name, label in SINGLE.items() if self.values[name] is not None}

    def by_stage(self) -> dict[str, Any]:
        """The results that exist and have one number for each stage, under readable headings."""
        columns = {
            "Stable stage w": self.values["stable_stage"],
            "Reproductive value v": self.values["reproductive_value"],
        }
        if self.values["elasticity"] is not None:
            for name, part in {"survival": self.model.transitions, "fecundity": self.model.fecundity}.items():
                change = (self.values["sensitivity"] * part).sum(axis=0)
                columns[f"Elasticity to {name}"] = change / self.model.growth_rate
        return {label: column for label, column in columns.items() if column is not None}

    def as_dict(self) -> dict[str, Any]:
        """The stages and results as plain lists and numbers, for JSON."""
        return {"stages": self.model.stages} | {k: np.asarray(v).tolist() for k, v in self.values.items()}

    def as_text(self) -> str:
        """A report for the terminal."""
        known = {label: f"{value:.6g}" for label, value in self.summary().items()}
        lines = [f"{label}: {known.get(label, 'undefined')}" for label in SINGLE.values()]
        columns, width = self.by_stage(), min(40, max(5, *map(len, self.model.stages)))
        lines += ["", "  ".join([f"{'Stage':{width}}", *columns])]
        for i, stage in enumerate(self.model.stages):
            cells = (f"{column[i]:{len(label)}.5g}" for label, column in columns.items())
            lines.append("  ".join([f"{stage[:width]:{width}}", *cells]))
        return "\n".join(lines)
