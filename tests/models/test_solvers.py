"""No solver gets large coefficients, and no quick refutation stands on one solver's word."""

import itertools
import random
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from approaches import from_a_poor_start
from hypothesis import given
from hypothesis import strategies as st
from oracles import is_valid, optimum_around_pins, valued_instance
from scipy import sparse

import rwa_bench as rwa
from rwa_bench.models.solvers.blocks import integer_model
from rwa_bench.models.solvers.digits import digit_rows
from rwa_bench.models.solvers.integer_model import LARGEST_COEFFICIENT, SolverResult
from rwa_bench.models.solvers.solver import CP_SAT, HIGHS, PULP, Solver
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.worker import Worker

CASES = Path(__file__).parents[1] / "cases"
EXACT = ["ilp", "ilp[solver=cbc]", "cpsat", "auto"]


@pytest.mark.parametrize("method", EXACT)
def test_the_cases_that_a_solver_got_wrong(method):
    demands, links = (CASES / f"false-proof.{part}.csv" for part in ("demands", "links"))
    nine = rwa.read_instance(demands, network=links, intervals="closed", wavelengths=1)
    for instance, optimum in (
        (nine, Decimal("7939.668854")),
        (rwa.read_instance(CASES / "ilp-gives-up.json"), 0),
        (rwa.read_instance(CASES / "numpy-warning.json"), Decimal("1000.002")),
    ):
        result = rwa.solve(instance, method)
        assert (result.status, result.cost) == ("optimal", optimum)


@pytest.mark.parametrize("seed", [*range(39), 4872])  # in the last, the prices leave no demand a route
def test_values_of_any_length_get_a_proof_from_a_poor_start(seed):
    result = from_a_poor_start(instance := valued_instance(seed), EXACT[seed // 3 % 4], seed)
    assert is_valid(instance, result.lightpaths)
    assert (result.status, result.cost) == ("optimal", optimum_around_pins(instance))


@given(st.lists(st.integers(1, 10**13), min_size=1, max_size=4), st.integers(0, 15), st.integers(-1, 1))
def test_digits_lose_no_choice_and_enough_of_them_admit_no_other(values, subset, offset):
    most = max(0, offset + sum(value for k, value in enumerate(values) if subset >> k & 1))
    for digits in range(1, 5):
        total = digit_rows(np.array(values), most, digits)
        assert abs(total.rows).max() <= LARGEST_COEFFICIENT
        carries = np.array(list(itertools.product(range(total.highest_carry + 1), repeat=digits - 1)), int)
        for choice in itertools.product([0, 1], repeat=len(values)):
            sums = total.rows[:, : len(values)] @ choice + carries @ total.rows[:, len(values) :].T
            is_admitted, is_within = (sums <= total.limits).all(axis=1).any(), np.dot(values, choice) <= most
            assert is_admitted == is_within if digits == 4 else is_admitted >= is_within


@pytest.mark.parametrize("back_end", [PULP, CP_SAT, HIGHS])
def test_each_back_end_agrees_with_enumeration_on_a_model_and_its_mirror(back_end):
    answers = set()
    for rng in map(np.random.default_rng, range(25)):
        rows, limits, highest = rng.integers(-1, 3, (4, 4)), rng.integers(-1, 4, 4), rng.integers(1, 4, 4)
        blocks = [(sparse.csr_array(rows[:1]), limits[:1], True), (sparse.csr_array(rows[1:]), limits[1:], False)]
        sums = np.array(list(itertools.product(*(range(most + 1) for most in highest)))) @ rows.T
        expected = "feasible" if ((sums[:, 0] == limits[0]) & (sums <= limits).all(axis=1)).any() else "infeasible"
        model = integer_model(blocks, highest)
        assert [Solver(back_end).solve(each, 5, Budget()).status for each in (model, model.mirrored())] == [
            expected
        ] * 2
        answers.add(expected)
    assert len(answers) == 2


def answering(monkeypatch, back_end, result):
    """Returns the list of the back ends that are then asked."""
    call, asked = Worker.call, []

    def answer(worker, budget, name, *arguments, **options):
        if name.endswith(":solve"):
            asked.append(name.removesuffix(":solve"))
        return result if name == f"{back_end}:solve" else call(worker, budget, name, *arguments, **options)

    monkeypatch.setattr(Worker, "call", answer)
    return asked


@pytest.mark.parametrize(("method", "back_end"), [("cpsat", CP_SAT), ("ilp", PULP), ("auto", CP_SAT)])
def test_a_false_refutation_gives_a_warning_and_no_bound(monkeypatch, caplog, method, back_end):
    answering(monkeypatch, back_end, SolverResult("infeasible", 0.1))
    instance = rwa.read_instance(CASES / "numpy-warning.json")
    result = from_a_poor_start(instance, f"{method}[iterations=8]")
    assert (result.status, result.bound.checkable) == ("feasible", True)
    assert "but a second solve with" in caplog.text


def test_a_true_refutation_is_put_to_the_other_solver_unless_it_was_slow(monkeypatch):
    model = integer_model([(sparse.csr_array([[2, 2]]), 1, True)])
    asked = answering(monkeypatch, None, None)
    assert Solver(CP_SAT).decide(model, 1, Budget(60)).status == "infeasible"
    assert Solver(PULP).decide(model, 1, Budget()).status == "infeasible"
    monkeypatch.setattr("rwa_bench.models.solvers.solver._QUICK_SHARE", 0)
    assert Solver(CP_SAT).decide(model, 1, Budget(60)).status == "infeasible"
    assert asked == [CP_SAT, HIGHS, PULP, CP_SAT, CP_SAT]


def test_a_solution_that_breaks_the_model_is_not_used(monkeypatch, caplog):
    answering(monkeypatch, CP_SAT, SolverResult("feasible", 0.1, (0, 1)))
    assert Solver(CP_SAT).solve(integer_model([(sparse.csr_array([[1, 1]]), 1, True)]), 1, Budget()).status == "stopped"
    assert "breaks its model" in caplog.text


@pytest.mark.parametrize("back_end", [PULP, HIGHS])
def test_a_solution_is_kept_at_the_node_limit(back_end):
    """Covering rows of many digits: a solution is easy, and its proof takes many nodes."""
    rng = random.Random(1)
    rows = np.array([[rng.randint(1, 1000) for _ in range(60)] for _ in range(8)])
    model = integer_model([(sparse.csr_array(-rows), -rows.sum(axis=1) // 2, False)])
    model = model._replace(minimised=tuple(range(60)), costs=tuple((rows.sum(axis=0) + 500).tolist()))
    assert Solver(back_end).solve(model, 0.005, Budget()).status == "feasible"
