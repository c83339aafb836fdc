"""All demands are served, and W is to be least."""

from dataclasses import replace
from typing import TYPE_CHECKING

from rwa_bench.instances.checking.weight_checker import check_layer_weights, weighted_bound
from rwa_bench.instances.objectives.bottleneck import explain_bottleneck, proven_demands
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.results import AnyCertificate, Certificate, Cost, Solution, SolverProof, wavelength_count
from rwa_bench.runtime.errors import CheckError

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


class LeastWavelengths(Objective):
    name, symbol, noun, step_name = "wavelengths", "W", "W", "wavelengths"
    column, format_version, is_implied = "wavelengths", 1, True
    shares_certificates_with = ("max-load",)

    def cost(self, instance: "Instance", solution: Solution) -> Cost:
        return wavelength_count(solution)

    def certified(self, instance: "Instance", certificate: AnyCertificate) -> Cost:
        if not isinstance(certificate, Certificate):
            raise CheckError("it bounds the rejected value or the network load, not W")
        return max(weighted_bound(instance, certificate), instance.highest_pin)

    def check_proof(self, instance: "Instance", proof: SolverProof) -> None:
        super().check_proof(instance, replace(proof, layer=None))
        if proof.layer:
            check_layer_weights(proof, proof.layer)

    def highest_optimum(self, instance: "Instance", demands: int) -> Cost:
        return instance.highest_pin + demands

    def explain_certificate(self, instance: "Instance", certificate: AnyCertificate) -> str:
        assert isinstance(certificate, Certificate)
        if certificate.value == instance.highest_pin:
            return f"a lightpath in service has wavelength {certificate.value}"
        needed = f"{certificate.value} wavelengths"
        return explain_bottleneck(instance, certificate, needed) or "any demand needs 1 wavelength"

    def explain_proof(self, instance: "Instance", proof: SolverProof, routes: str) -> str:
        misfit = f"{proven_demands(instance, proof)} do not fit in {proof.value - 1} {routes}"
        if not (layer := proof.layer):
            return misfit
        return (
            f"{misfit}: they were given weights that total {sum(layer.weights):,}, of which "
            f"each wavelength could hold at most {layer.heaviest:,} (layer bound)"
        )

    @classmethod
    def the_cost(cls) -> str:
        return cls.noun
