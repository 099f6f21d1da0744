"""Genetic operators written by users, and the checks on what they return."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from cpga._checks import Chromosome, whole
from cpga._contract.problem import Problem
from cpga._search.compiled import PaperBreeder
from cpga._search.space import Space

Operator = Callable[..., Any] | Literal["paper", "refined"] | None


class Member(NamedTuple):
    changepoints: np.ndarray
    orders: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class Operators:
    """Your own genetic operators. Those left out are the refined ones.

    In place of a function, "paper" gives the R package's operator, and "refined" the default.

    A member is a pair ``(changepoints, orders)``, an int array and a dict, which are also its
    attributes. An operator returns such a pair, or changepoints alone to keep the first parent's
    orders. `rng` is the island's `numpy.random.Generator`: draw from it to stay reproducible.

    Parameters
    ----------
    initialize : callable or str, optional
        ``initialize(rng)`` returns a starting member. Orders left out are drawn at random.
    select : callable or str, optional
        ``select(scores, rng)`` returns two indices into `scores`, which is sorted, best first.
    crossover : callable or str, optional
        ``crossover(mother, father, rng)`` returns their child. The mother is the fitter.
    mutate : callable or str, optional
        ``mutate(member, rng)`` returns the mutant.

    See Also
    --------
    cptga : Search with them.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(120, changepoints=[48], shifts=[4], seed=1)
    >>> def new_year(*given):
    ...     return [12 * given[-1].integers(1, 10)]
    >>> operators = cpga.Operators(initialize=new_year, mutate=new_year)
    >>> cpga.cptga(cpga.ARMAObjective(y), operators=operators, patience=100).changepoints
    array([48])
    """

    initialize: Operator = None
    select: Operator = None
    crossover: Operator = None
    mutate: Operator = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            name = value if isinstance(value, str) else None
            if name == "refined":
                object.__setattr__(self, field.name, None)
            elif not (value is None or callable(value) or name == "paper"):
                raise TypeError(
                    f"The {field.name} operator must be a function, 'paper' or 'refined'; "
                    f"not {value!r}."
                )


class Hooks:
    """One island's operators, as hooks.pxi calls them."""

    def __init__(
        self,
        operators: Operators,
        problem: Problem,
        space: Space,
        rates: tuple[float, ...],
        seed: int,
    ) -> None:
        self.operators, self.problem, self.space = operators, problem, space
        self.rng = np.random.Generator(np.random.PCG64(seed))
        self.paper = PaperBreeder(space, *rates)
        self.select = self._select if callable(operators.select) else None  # The paper's is ours.
        for name in ("initialize", "crossover", "mutate"):
            operator = getattr(operators, name)
            hook = self._as_in_the_paper if operator == "paper" else partial(self._breed, name)
            setattr(self, name, None if operator is None else hook)

    def _as_in_the_paper(self, *parents: Chromosome) -> Chromosome:
        return self.paper.offspring(int(self.rng.integers(2**63)), *parents)

    def _call(self, name: str, *arguments: Any) -> Any:
        try:
            return getattr(self.operators, name)(*arguments, self.rng)
        except Exception as error:
            error.add_note(f"This came from the {name} operator: see help(cpga.Operators).")
            raise

    def _select(self, scores: list[float]) -> tuple[int, int]:
        chosen = self._call("select", np.array(scores))
        try:
            first, second = (whole("An index", i, 0, len(scores) - 1) for i in chosen)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"The select operator must return two indices into the scores, not {chosen!r}."
            ) from error
        return first, second

    def _breed(self, name: str, *parents: Chromosome) -> Chromosome:
        problem = self.problem
        members = [
            Member(problem.to_positions(splits), dict(zip(problem.ranges, orders, strict=True)))
            for splits, orders in parents
        ]
        if members:
            orders = dict(members[0].orders)
        else:
            orders = {
                order: int(self.rng.integers(low, high + 1))
                for order, (low, high) in problem.ranges.items()
            }
        child = changepoints = self._call(name, *members)
        if isinstance(child, tuple | list) and len(child) == 2 and isinstance(child[1], Mapping):
            changepoints = child[0]
            orders.update(child[1])
        try:
            splits = problem.to_splits("changepoints", changepoints)
            self.space.check("It", splits)
            return Chromosome(splits, problem.order_values(orders))
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"The {name} operator returned an illegal chromosome, {child!r}. {error}"
            ) from None
