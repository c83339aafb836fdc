"""The two objectives on the *loads* of the links: the most lightpaths that each carries at one time."""

from typing import TYPE_CHECKING

from rwa_bench.instances.checking.price_checker import certified_network_load
from rwa_bench.instances.checking.weight_checker import weighted_bound
from rwa_bench.instances.loads import peak_loads
from rwa_bench.instances.objectives.bottleneck import explain_bottleneck, proven_demands
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.results import AnyCertificate, Certificate, Cost, PriceCertificate, Solution, SolverProof
from rwa_bench.runtime.errors import CheckError

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


class _OnLoads(Objective):
    format_version, depends_on_routes = 3, True

    def _refuse_cuts(self, certificate: AnyCertificate) -> None:
        if certificate.cuts:
            raise CheckError(f"its odd cuts are an argument about wavelengths, and do not bound {self.the_cost()}")


class LeastMaxLoad(_OnLoads):
    name, symbol, noun, step_name = "max-load", "max load", "maximum link load", "lightpaths"
    explanation = "Results are maximum link loads: the most lightpaths on one link at one time."
    shares_certificates_with = ("wavelengths",)

    def cost(self, instance: "Instance", solution: Solution) -> Cost:
        return max(peak_loads(instance, solution), default=0)

    def certified(self, instance: "Instance", certificate: AnyCertificate) -> Cost:
        if not isinstance(certificate, Certificate):
            raise CheckError(f"it has prices over time, which do not bound {self.the_cost()}")
        self._refuse_cuts(certificate)
        return weighted_bound(instance, certificate)

    def highest_optimum(self, instance: "Instance", demands: int) -> Cost:
        return demands

    def explain_certificate(self, instance: "Instance", certificate: AnyCertificate) -> str:
        assert isinstance(certificate, Certificate)
        return explain_bottleneck(instance, certificate, f"a load of {certificate.value}") or "any demand takes a link"

    def explain_proof(self, instance: "Instance", proof: SolverProof, routes: str) -> str:
        return f"{proven_demands(instance, proof)} cannot keep to a load of {proof.value - 1} {routes}"


class LeastNetworkLoad(_OnLoads):
    name, symbol, noun, step_name = "network-load", "network load", "network load", "channels"
    explanation = "Results are network loads: the sum over the links of the most lightpaths that each has at one time."

    def cost(self, instance: "Instance", solution: Solution) -> Cost:
        return sum(peak_loads(instance, solution))

    def target(self, lower_bound: Cost | None) -> None:
        """A method that minimises W would compare its W with this far higher number, and stop at once."""

    def certified(self, instance: "Instance", certificate: AnyCertificate) -> Cost:
        if not isinstance(certificate, PriceCertificate):
            raise CheckError(f"it bounds W, not {self.the_cost()}")
        self._refuse_cuts(certificate)
        return certified_network_load(instance, certificate)

    def highest_optimum(self, instance: "Instance", demands: int) -> Cost:
        return demands * (len(instance.network.nodes) - 1)

    def explain_certificate(self, instance: "Instance", certificate: AnyCertificate) -> str:
        assert isinstance(certificate, PriceCertificate)
        if not certificate.value:
            return "no load is below 0"
        return (
            f"the cheapest routes cost {certificate.value} channels in all, when the price of each link's channel is "
            f"spread over its busiest times"
        )

    def explain_proof(self, instance: "Instance", proof: SolverProof, routes: str) -> str:
        return f"no solution {routes} has a network load below {proof.value}"
