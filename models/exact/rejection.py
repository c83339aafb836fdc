"""The exact model with rejection: is there a solution that rejects no more than a given value?"""

from collections.abc import Callable

import numpy as np

from rwa_bench.models.exact.clauses import ClauseFormulation
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.priced import PricedModels, PriceRoom, Question
from rwa_bench.models.exact.routes import RouteSet
from rwa_bench.models.solvers.integer_model import IntegerModel


class RejectionModels(PricedModels):
    _digits = 1

    def _model(
        self, choose: Callable[[int], RouteSet], room: PriceRoom, most: int, question: Question
    ) -> tuple[Formulation, IntegerModel]:
        problem, everyone = self._problem, np.arange(self._problem.size)
        form = ClauseFormulation if question == "in clauses" else Formulation
        formulation = form(problem, everyone, choose, problem.most_layers, self._budget, self._most_terms)
        return formulation, formulation.rejection_within(most, room.must_be_served, self._digits)

    def _refine(self) -> None:
        """Only the rounding of the values can have admitted that solution."""
        self._digits += 1
