"""What `auto` does beside the search, once that stalls: odd cuts, and then the gap closer, in turns with the search."""

from rwa_bench.graphs.arrays import Problem
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.instances.results import wavelength_count
from rwa_bench.methods.built_in.auto_parameters import AutoParameters
from rwa_bench.methods.run import Run
from rwa_bench.models.bounds.odd_cuts import odd_cut_bound
from rwa_bench.models.bounds.weighting import WeightedBound
from rwa_bench.models.exact.formulation import MOST_TERMS
from rwa_bench.models.exact.wavelengths.gap import OptimalityGap
from rwa_bench.models.exact.wavelengths.gap_closer import GapCloser
from rwa_bench.models.solvers.solver import CP_SAT, Solver

_STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT = 300_000


class ExactPart:
    def __init__(
        self, problem: Problem, search: ParallelSearch, certified: WeightedBound, run: Run, parameters: AutoParameters
    ) -> None:
        share = run.budget.share(parameters.odd_cut_share)
        certified = odd_cut_bound(problem, certified, share, parameters.odd_cut_instants)
        solver, most_terms = Solver(CP_SAT, threads=run.threads, seed=run.seed), parameters.most_terms or MOST_TERMS
        self.gap = OptimalityGap(problem, solver, certified, to_solution(search.best), run.budget, most_terms)
        self._closer = GapCloser(self.gap, finding=problem.size <= parameters.most_demands_to_find)
        self._search, self._parameters = search, parameters

    @property
    def work(self) -> int:
        """In steps of the search."""
        return int(_STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT * self.gap.effort)

    def steps_until_due(self) -> int:
        """A search that gained lately is likely to gain again, so the steps that this took add to its head start."""
        search, parameters = self._search, self._parameters
        self._take_better_solution()
        if (due := self._closer.due) is None:
            return int(_STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT / parameters.search_price)
        head_start = search.steps_to_best + parameters.head_start_per_demand * self.gap.peak
        return int(head_start + due * _STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT / parameters.search_price) - search.steps

    def call(self) -> bool:
        """False if nothing is left to try."""
        self._take_better_solution()
        was_called = self._closer.call()
        if wavelength_count(self.gap.solution) < self._search.best.wavelengths:
            self._search.adopt(from_solution(self.gap.problem, self.gap.solution))
        return was_called

    def _take_better_solution(self) -> None:
        """One of equal W is declined: the gap's own may already fit some parts of the horizon in fewer."""
        if self._search.best.wavelengths < wavelength_count(self.gap.solution):
            self.gap.solution = to_solution(self._search.best)
