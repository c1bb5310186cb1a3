"""Telling each iteration of a trace in a sentence or two."""

import math
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from nag_e04.listing.names import printable
from nag_e04.teaching.steps import Change, Method, Step, Trace, trace_of

_WIDTH, _MOST_LISTED = 100, 6
_PLACES = {1: "its lower bound", 2: "its upper bound", 3: "its required value", 4: "a temporary bound"}


def explain(result: Mapping[str, Any] | Trace) -> str:
    """A paragraph for each iteration of a solve that was made with ``trace=True``."""
    paragraphs = _Narrator(trace_of(result)).paragraphs()
    wrapper = textwrap.TextWrapper(_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(wrapper.fill(paragraph).replace("\0", " ") for paragraph in paragraphs)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _series(items: Sequence[str]) -> str:
    """a, b and c. A long series is cut short."""
    if len(items) > _MOST_LISTED + 1:
        items = [*items[:_MOST_LISTED], f"{len(items) - _MOST_LISTED} more"]
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _trend(before: float, after: float) -> str:
    if math.isnan(before) or math.isnan(after):
        return f"is {after:.7g}"
    if f"{before:.7g}" == f"{after:.7g}":
        return f"stays at {after:.7g}"
    return f"{'falls' if after < before else 'rises'} to {after:.7g}"


class _Narrator:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.method = trace.problem.method

    def paragraphs(self) -> Iterator[str]:
        if not self.trace:
            yield f"The {self.method} method stopped before its first iteration."
            return
        tellers: dict[Method, Callable[[Step, Step], str]] = {
            Method.ACTIVE_SET: self.active_set_iteration,
            Method.SQP: self.sqp_iteration,
            Method.REDUCED_GRADIENT: self.reduced_gradient_iteration,
        }
        yield self.opening(self.trace[0])
        for before, step in pairwise(self.trace):
            yield f"Iteration {step.iteration}. {tellers[self.method](before, step)}"
        yield self.closing(self.trace[-1])

    def name(self, constraint: int) -> str:
        """Its blanks are NULs for now, so that no line breaks inside it."""
        return printable(self.trace.problem.names[constraint].strip()).replace(" ", "\0")

    def held(self, changes: Sequence[Change]) -> str:
        """Constraints with the bounds that they are held at."""
        groups = []
        for state, place in _PLACES.items():
            if names := [self.name(change.constraint) for change in changes if change.state == state]:
                places = place.replace("its ", "their ").removeprefix("a ") + "s"
                groups.append(f"{_series(names)} at {places if names[1:] else place}")
        return ", and ".join(groups)

    def opening(self, step: Step) -> str:
        working = f"holds {self.held(step.added)}" if step.added else "is empty"
        owner = "The first QP's working set" if self.method is Method.SQP else "The working set"
        return f"Start of the {self.method} method: {self.standing(step)}. {owner} {working}."

    def closing(self, step: Step) -> str:
        told = f"End, after {_count(step.iteration, 'iteration')}: {self.standing(step)}."
        if held := [f"{self.name(j)} ({step.multipliers[j] + 0.0:.4g})" for j in step.working_set]:
            told += f" The working set, with multipliers, is {_series(held)}."
        return told

    def standing(self, step: Step) -> str:
        facts = [] if math.isnan(step.objective) else [f"the objective is {step.objective:.7g}"]
        if step.infeasibility > 0.0:
            facts.append(f"the violations add up to {step.infeasibility:.4g}")
        return " and ".join(facts) or "the point is feasible"

    def effect(self, before: Step, step: Step) -> str:
        """What the step of a linear method achieved."""
        if math.isnan(step.objective):
            if step.infeasibility == 0.0:
                return "the point is now feasible"
            trend = _trend(before.infeasibility, step.infeasibility)
            if trend.startswith("rises") and self.method is Method.REDUCED_GRADIENT:
                trend += " (the method itself sums scaled violations)"
            return (
                f"the infeasibility {trend}, with {_count(step.details['violated'], 'constraint')} violated"
            )
        if math.isnan(before.objective) and step.infeasibility == 0.0:
            return f"the point is now feasible, with objective {step.objective:.7g}"
        return f"the objective {_trend(before.objective, step.objective)}"

    def release(self, before: Step, change: Change, price: str) -> str:
        gain = "reduces the infeasibility" if math.isnan(before.objective) else "improves the objective"
        return (
            f"The {price} of {self.name(change.constraint)}, {change.multiplier:.4g}, shows that leaving "
            f"{_PLACES[change.state]} {gain}"
        )

    def active_set_iteration(self, before: Step, step: Step) -> str:
        if len(step.deleted) == 1:
            choice = f"{self.release(before, step.deleted[0], 'multiplier')}, so it is deleted. "
        elif step.deleted:
            choice = f"The working set loses {self.held(step.deleted)}. "
        elif step.details["released"] is not None:
            choice = "An artificial constraint is deleted, which frees one more direction. "
        else:
            choice = ""
        if step.added:
            verb = "is" if len(step.added) == 1 else "are"
            end = f"is blocked by {self.held(step.added)}, which {verb} added"
        else:
            end = "reaches the minimum on the working set"
        return f"{choice}A step of {step.step:.4g} {end}; {self.effect(before, step)}."

    def reduced_gradient_iteration(self, before: Step, step: Step) -> str:
        entering = step.details["entering"]
        released = [change for change in step.deleted if change.constraint == entering]
        if released:
            choice = f"{self.release(before, released[0], 'reduced cost')}."
        elif entering is not None:
            choice = f"Pricing releases {self.name(entering)}."
        else:
            choice = "The reduced gradient is not yet zero, so nothing is released."
        return f"{choice} A step of {step.step:.4g} {self.exchange(step)}; {self.effect(before, step)}."

    def exchange(self, step: Step) -> str:
        """Where a step of the sparse method ended, and how the basis changed."""
        basic, superbasic = step.details["leaving_basic"], step.details["leaving_superbasic"]
        blocked = superbasic if basic is None else basic
        if blocked is None:
            return f"reaches the minimum over {_count(step.details['superbasics'], 'superbasic variable')}"
        place = next((_PLACES[state] for j, state, _ in step.added if j == blocked), "a bound")
        told = f"takes {self.name(blocked)} to {place}"
        if basic is not None and superbasic is not None:
            told += f", and {self.name(superbasic)} replaces it in the basis"
        if step.details.get("rebuilt"):
            told += " (the basis is then chosen afresh)"
        elif others := sum(change.constraint != blocked for change in step.added):
            told += f" ({_count(others, 'other variable')} went to a bound as well)"
        return told

    def sqp_iteration(self, before: Step, step: Step) -> str:
        details = step.details
        search = "takes the full step" if step.step == 1.0 else f"takes a step of {step.step:.3g}"
        effect = f"the objective {_trend(before.objective, step.objective)}"
        if before.infeasibility > 0.0 or step.infeasibility > 0.0:
            effect += f" and the violation is {step.infeasibility:.3g}"
        changes = [
            f"{verb} {self.held(changes)}"
            for verb, changes in (("deletes", step.deleted), ("adds", step.added))
            if changes
        ]
        subproblem = ", and ".join(changes) or "keeps the working set"
        minors = _count(details["minor_iterations"], "minor iteration")
        remarks = f" ({'; '.join(details['remarks'])})" if details["remarks"] else ""
        return f"The line search {search}: {effect}. The next QP {subproblem}, in {minors}{remarks}."
