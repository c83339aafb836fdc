"""Each fibre has N wavelengths, and the value of the rejected demands is to be least."""

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from rwa_bench.instances.checking.price_checker import certified_rejection
from rwa_bench.instances.objectives.bottleneck import LINKS_NAMED
from rwa_bench.instances.objectives.fitting import fitted_around_blocked
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.results import AnyCertificate, Cost, PriceCertificate, Solution, SolverProof, renumbered
from rwa_bench.instances.values import exact_cost
from rwa_bench.runtime.errors import CheckError, first_few

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


class LeastRejected(Objective):
    name, symbol, noun, step_name = "rejected", "rejected", "rejected value", "demands of mean value"
    explanation = "The cost is the rejected value. A gap in % is a share of the most value that could be served."
    column, format_version, is_implied, may_reject = "rejected", 2, True, True

    def cost(self, instance: "Instance", solution: Solution) -> Cost:
        lost = (value for value, lightpath in zip(instance.counted_values, solution, strict=True) if lightpath is None)
        return exact_cost(sum(lost))

    def rejected(self, instance: "Instance", solution: Solution) -> Cost:
        return self.cost(instance, solution)

    def fitted(self, instance: "Instance", solution: Solution) -> Solution:
        """Cut to its most valuable layers, if it has too many."""
        if instance.highest_blocked:
            return fitted_around_blocked(instance, solution, self.available or 0)
        worth: dict[int, Cost] = defaultdict(int)
        for value, lightpath in zip(instance.counted_values, solution, strict=True):
            if lightpath:
                worth[lightpath.wavelength] += value
        kept = set(sorted(worth, key=lambda wavelength: (-worth[wavelength], wavelength))[: self.available])
        return renumbered([each if each and each.wavelength in kept else None for each in solution])

    def base(self, cost: Cost | float) -> float:
        """The value that is served."""
        return float(self.offered or 0) - float(cost)

    @property
    def step(self) -> float:
        return float(self.offered or 1) / self.demands

    def certified(self, instance: "Instance", certificate: AnyCertificate) -> Cost:
        if not isinstance(certificate, PriceCertificate):
            raise CheckError(f"it bounds W, not the value that is rejected{self.condition}")
        return certified_rejection(instance, certificate)

    def highest_optimum(self, instance: "Instance", demands: int) -> Cost:
        return self.offered or 0

    def explain_certificate(self, instance: "Instance", certificate: AnyCertificate) -> str:
        assert isinstance(certificate, PriceCertificate)
        if not certificate.value:
            return "no solution can reject less than 0"
        if not certificate.prices:
            return f"{len(instance.unroutable)} demand(s) have no route"
        network, worth, offered = instance.network, Counter[str](), self.offered or 0
        for _, links, cuts in certificate.prices:
            for link, price in links:
                worth[network.shown_link(link)] += price
            for cut, price in cuts:
                worth[f"those around {first_few([network.shown_node(n) for n in certificate.cuts[cut]], 3)}"] += price
        scarcest = first_few([name for name, _ in worth.most_common()], LINKS_NAMED)
        carried = offered - certificate.value
        unit = "" if offered == self.demands else " in value"
        return f"the links can carry at most {carried} of the {offered} offered{unit}; the scarcest: {scarcest}"

    def explain_proof(self, instance: "Instance", proof: SolverProof, routes: str) -> str:
        return f"no solution {routes} rejects less than {proof.value}"

    @classmethod
    def option(cls) -> str:
        return "its --wavelengths"
