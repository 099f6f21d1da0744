"""What every objective offers to users, and the way to the problem inside it."""

from collections.abc import Mapping
from typing import Any

from cpga._contract.problem import Problem
from cpga._contract.users import KernelProblem
from cpga._result.result import Result, result_at
from cpga.kernel import Kernel


class Objective:
    n: int  # length of the series as given

    def __init__(self, problem: Problem) -> None:
        self._problem, self.n = problem, problem.n

    def __call__(self, changepoints: Any, orders: Mapping[str, int] | None = None) -> float:
        """The score of these changepoints. Lower is better; +inf means that there is no fit.

        `orders` must give every searched order, as in ``{"ar": 1, "ma": 1}``. With
        ``change="all"`` it is optional, and "ar" is the highest order that a regime may take.
        """
        return self._problem.score(changepoints, orders)

    def fit(
        self,
        changepoints: Any,
        orders: Mapping[str, int] | None = None,
        *,
        min_dist: int | None = None,
    ) -> Result:
        """Give the result at these changepoints, with no search.

        Parameters
        ----------
        changepoints : list of int
            The number of observations before each change.
        orders : mapping, optional
            Every searched order. By default the best are taken.
        min_dist : int, optional
            The shortest regime that intervals and probabilities allow.

        Returns
        -------
        Result
            Its score is that of calling the objective.
        """
        return result_at(self._problem, changepoints, orders, min_dist)


def wrapped(kind: type[Objective], problem: Problem) -> Objective:
    objective = object.__new__(kind)
    Objective.__init__(objective, problem)
    return objective


def problem_of(objective: Any) -> Problem:
    if isinstance(objective, Objective):
        return objective._problem
    if isinstance(objective, Kernel):
        return KernelProblem(objective)
    hint = "CustomObjective(func, n)" if callable(objective) else "ARMAObjective(y)"
    raise TypeError(
        f"objective must be a cpga objective, not {type(objective).__name__}: pass cpga.{hint}."
    )
