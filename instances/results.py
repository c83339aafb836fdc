"""Lightpaths, bounds, and the result of a run."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from rwa_bench.instances.exact_times import Time

Cost = int | Decimal
"""What the instance's objective minimises."""
Status = Literal["optimal", "feasible", "no_solution", "skipped", "error"]
Trace = tuple[tuple[float, Cost], ...]


class Lightpath(NamedTuple):
    """A wavelength (from 1) and a route: positions in the network's links, from source to target."""

    wavelength: int
    links: tuple[int, ...]


Solution = Sequence[Lightpath | None]
"""One lightpath per demand, in the instance's order; None for a rejected demand."""


def served(solution: Solution) -> Iterator[Lightpath]:
    return filter(None, solution)


def wavelength_count(solution: Solution) -> int:
    """W: the highest wavelength in use."""
    return max((lightpath.wavelength for lightpath in served(solution)), default=0)


def wavelengths_in_use(solution: Solution) -> set[int]:
    return {lightpath.wavelength for lightpath in served(solution)}


def renumbered(solution: Solution, kept: int = 0) -> Solution:
    """The same solution with no unused wavelength below W, except among the first `kept`."""
    used = sorted(wavelengths_in_use(solution).union(range(1, kept + 1)))
    if not used or used[-1] == len(used):
        return solution
    number = {wavelength: position for position, wavelength in enumerate(used, 1)}
    return [each and Lightpath(number[each.wavelength], each.links) for each in solution]


class OddCut(NamedTuple):
    """Nodes that an odd number of links leave, and their weight in a certificate."""

    nodes: tuple[str, ...]
    weight: int


@dataclass(frozen=True)
class Certificate:
    """An instant and integer weights from which `value` follows by shortest paths alone."""

    value: int
    instant: Time | None
    """None counts the permanent demands only."""
    weights: tuple[int, ...]
    cuts: tuple[OddCut, ...] = ()

    @property
    def link_weights(self) -> Counter[int]:
        return Counter(dict(enumerate(self.weights)))


class InstantPrices(NamedTuple):
    instant: Time | None
    links: tuple[tuple[int, int], ...]
    cuts: tuple[tuple[int, int], ...] = ()
    """Both as (position, price). The others cost nothing."""


@dataclass(frozen=True)
class PriceCertificate:
    """Whole prices from which `value`, a least rejected value or network load, follows by shortest paths alone."""

    value: Cost
    scale: int
    """The price that is worth a cost of 1."""
    prices: tuple[InstantPrices, ...]
    cuts: tuple[tuple[str, ...], ...] = ()
    """Nodes that an odd number of links leave."""

    @property
    def link_weights(self) -> Counter[int]:
        """Each link's prices over all instants."""
        weights = Counter[int]()
        for priced in self.prices:
            weights.update(dict(priced.links))
        return weights


AnyCertificate = Certificate | PriceCertificate


class LayerWeights(NamedTuple):
    """A weight for each demand of a proof, and the most that a layer of a solution below the bound could weigh."""

    weights: tuple[int, ...]
    heaviest: int


@dataclass(frozen=True)
class SolverProof:
    """A solver's word that no solution of these demands (positions in the instance) costs less than `value`."""

    value: Cost
    solver: str
    demands: tuple[int, ...]
    fingerprint: str
    """The instance's fingerprint. The proof cannot be checked, so nothing else ties it to the instance."""
    layer: LayerWeights | None = None
    """If it is the bound from the LP over whole layers."""


@dataclass(frozen=True)
class Bound:
    """A lower bound on the cost over all routes: a certificate, and a solver's proof where that goes further."""

    certificate: AnyCertificate
    proof: SolverProof | None = None

    @property
    def value(self) -> Cost:
        return self.proof.value if self.proof else self.certificate.value

    @property
    def kind(self) -> str:
        return "exact" if self.proof else "odd-cut" if self.certificate.cuts else "flow"

    @property
    def checkable(self) -> bool:
        """Whether `verify` can check the whole bound without a solver."""
        return self.proof is None


def strongest(*bounds: Bound) -> Bound:
    """The best certificate among the bounds, with the best proof if that exceeds it. Ties go to the first."""
    certificate = max((bound.certificate for bound in bounds), key=lambda found: found.value)
    proofs = [bound.proof for bound in bounds if bound.proof and bound.proof.value > certificate.value]
    return Bound(certificate, max(proofs, key=lambda proof: proof.value, default=None))


@dataclass(frozen=True)
class Result:
    """One checked run of one method."""

    instance: str
    method: str
    seed: int
    status: Status
    lightpaths: Solution | None = None
    bound: Bound | None = None
    seconds: float = 0.0
    cpu_seconds: float | None = 0.0
    """With its child processes. None where the platform cannot measure that."""
    iterations: int | None = None
    """The work done, in the method's own unit."""
    trace: Trace = ()
    """(seconds, cost) at each improvement."""
    reason: str | None = None
    """Why there is no solution, or why the method did nothing to its start."""
    late: bool = False
    """Whether it took over 1.1 times its time limit plus half a second."""
    work: int | None = None
    """The work done until its last gain, in the method's own unit."""
    repeat_with: int | None = None
    """The iterations that give the same result without a time limit, where that is known."""
    memory_mb: float | None = None
    """The run's peak memory, if it ran in a process of its own."""
    traceback: str | None = None
    """Of the exception that ended it; or all that a failed program printed."""
    rejected: Cost | None = None
    """The total value of the rejected demands, where any may be."""
    layers_cut: int = 0
    """The wavelengths that the method used beyond those that there are. Their demands count as rejected."""
    cost: Cost | None = None
    """What its instance's objective minimises, as the checker found it. None without a solution."""
    objective: str | None = None
    """The name of that objective."""
    misreported: Cost | None = None
    """The last cost that a user's method reported, if its solution has another. The trace then has only its end."""
    start: Solution | None = field(default=None, repr=False, compare=False)
    """The solution that `solve` was given to start from, as it was given."""

    @property
    def wavelengths(self) -> int | None:
        return None if self.lightpaths is None else wavelength_count(self.lightpaths)

    @property
    def seconds_to_best(self) -> float | None:
        """When it first had its final result."""
        return self.trace[-1][0] if self.trace else None

    @property
    def lower_bound(self) -> Cost | None:
        return self.bound.value if self.bound else None
