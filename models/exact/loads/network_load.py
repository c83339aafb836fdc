"""The exact model of the network load: is there a solution whose links need at most so many channels in all?"""

from collections.abc import Callable

import numpy as np

from rwa_bench.models.exact.loads.formulation import LoadFormulation
from rwa_bench.models.exact.priced import PricedModels, PriceRoom, Question
from rwa_bench.models.exact.routes import RouteSet
from rwa_bench.models.solvers.integer_model import IntegerModel


class NetworkLoadModels(PricedModels):
    def _model(
        self, choose: Callable[[int], RouteSet], room: PriceRoom, most: int, question: Question
    ) -> tuple[LoadFormulation, IntegerModel]:
        problem, everyone = self._problem, np.arange(self._problem.size)
        formulation = LoadFormulation(problem, everyone, choose, problem.peak, self._budget, self._most_terms)
        return formulation, formulation.least_network_load(most)
