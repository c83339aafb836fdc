"""An objective gives a solution's cost, the base of its percentages, its words, its formats and its bounds' check."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from rwa_bench.instances.results import AnyCertificate, Cost, Solution, SolverProof, renumbered
from rwa_bench.runtime.errors import CheckError

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


@dataclass(frozen=True, eq=False, repr=False)
class Objective(ABC):
    """It equals its name, and prints as that. A cost of 0 is as ordinary as any other."""

    available: int | None = None
    """N, the wavelengths on each fibre. It and `offered` are None unless demands may be rejected."""
    offered: Cost | None = None
    """The value of all demands."""
    demands: int = 1

    name: ClassVar[str]
    """The name that `--objective` and the files use."""
    symbol: ClassVar[str]
    """What the cost is called in formulas and headings."""
    noun: ClassVar[str]
    """What the cost is called in sentences."""
    step_name: ClassVar[str]
    explanation: ClassVar[str] = ""
    """For under a table."""
    column: ClassVar[str] = "cost"
    """The key of a solution file, and the column of runs.csv, from which the cost is read."""
    format_version: ClassVar[int]
    """Of its solutions, bounds and campaigns. A release that lacks the objective refuses that version."""
    is_implied: ClassVar[bool] = False
    """Whether an instance has it without naming it, by having N or not. It is then no part of the fingerprint."""
    may_reject: ClassVar[bool] = False
    depends_on_routes: ClassVar[bool] = False
    """Whether other routes on the same wavelengths can have another cost."""
    shares_certificates_with: ClassVar[tuple[str, ...]] = ()
    """The other objectives whose certificates may hold for this one. They are checked by this one's rule."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Objective | str) and str(other) == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return repr(self.name)

    @abstractmethod
    def cost(self, instance: "Instance", solution: Solution) -> Cost: ...

    def rejected(self, instance: "Instance", solution: Solution) -> Cost | None:
        """The value of the rejected demands. None where no demand may be rejected."""
        return None

    def fitted(self, instance: "Instance", solution: Solution) -> Solution:
        """A solution without a clash, in the form in which it is scored. With pins, wavelengths are real channels."""
        return solution if instance.pinned else renumbered(solution)

    def base(self, cost: Cost | float) -> float:
        """What a difference from this cost is a share of."""
        return float(cost)

    @property
    def step(self) -> float:
        """The size of a small change in cost, by which the tests of significance judge one."""
        return 1.0

    def percent(self, difference: float, reference: Cost | float) -> float | None:
        return 100 * difference / base if (base := self.base(reference)) else None

    def excess_percent(self, cost: Cost | float, reference: Cost | float) -> float | None:
        return self.percent(float(cost) - float(reference), reference)

    def target(self, lower_bound: Cost | None) -> Cost | None:
        """What a campaign tells a user's method that it may stop at."""
        return lower_bound

    @abstractmethod
    def certified(self, instance: "Instance", certificate: AnyCertificate) -> Cost:
        """The bound that follows from a certificate, whatever it claims. Raises `CheckError` if none does."""

    def check_proof(self, instance: "Instance", proof: SolverProof) -> None:
        """Check as much of a solver's proof as can be checked without a solver."""
        if proof.value > self.highest_optimum(instance, len(proof.demands)):
            raise CheckError(f"{len(proof.demands)} demands cannot have {self.at_least(proof.value)}")
        if proof.layer:
            raise CheckError(f"weights of layers bound W, not {self.the_cost()}")

    @abstractmethod
    def highest_optimum(self, instance: "Instance", demands: int) -> Cost:
        """The highest optimum that this many of the instance's demands could have."""

    @abstractmethod
    def explain_certificate(self, instance: "Instance", certificate: AnyCertificate) -> str:
        """A clause that can follow 'because'."""

    @abstractmethod
    def explain_proof(self, instance: "Instance", proof: SolverProof, routes: str) -> str:
        """A clause that can follow 'the solver proved that'. `routes` is as in 'on any routes within 3 hops'."""

    @classmethod
    def the_cost(cls) -> str:
        """The cost with its article, as in 'it bounds the network load'."""
        return f"the {cls.noun}"

    @classmethod
    def option(cls) -> str:
        """What gives an instance this objective."""
        return f"--objective {cls.name}"

    @property
    def condition(self) -> str:
        """What a bound or an optimum holds for. It follows a statement."""
        return f" with {self.available} wavelength(s)" if self.available else ""

    def stated(self, cost: Cost | None) -> str:
        return f"{self.symbol} = {cost}"

    def at_least(self, bound: Cost) -> str:
        return f"{self.symbol} >= {bound}"
