"""Whatever comes with a solution or a bound is checked too."""

import json
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rwa_bench as rwa
from rwa_bench import CheckError, Demand, InputError, Instance, Network

LINK = Network("ab", [("a", "b")])


@pytest.fixture(scope="module")
def polska():
    return rwa.read_instance("polska-50")


def test_optimal_needs_a_bound_that_meets_it(polska, tmp_path):
    greedy = replace(rwa.solve(polska, "gr"), status="optimal")
    for result in (greedy, replace(greedy, bound=rwa.bound(polska)), replace(greedy, lightpaths=None)):
        with pytest.raises(CheckError, match=r"states 'optimal'|no solution"):
            rwa.verify(polska, result)
        with pytest.raises(CheckError, match=r"states 'optimal'|no solution"):
            rwa.save(tmp_path / "s.json", polska, result)
    assert not list(tmp_path.iterdir())


def test_a_solvers_proof_holds_for_its_own_instance_only():
    ring = rwa.read_instance("above-bound-ring7-12")
    proven = rwa.solve(ring, "cpsat")
    longer = Instance(ring.network, [*ring.demands[:-1], ring.demands[-1]._replace(end=10**9)])
    assert proven.bound.kind == "exact"
    with pytest.raises(CheckError, match="made for another instance"):
        rwa.verify(longer, proven.bound)


@pytest.mark.parametrize("label", ["rwa-bound/1", "rwa-solution/1", None])
def test_a_certificate_with_lightpaths_must_be_right_in_both(polska, tmp_path, label):
    rwa.save(path := tmp_path / "both.json", polska, rwa.solve(polska))
    solution = json.loads(path.read_text())
    both = {**solution["bound"], "lightpaths": solution["lightpaths"], "format": label}
    both = {key: value for key, value in both.items() if value is not None}
    path.write_text(json.dumps(both))
    assert rwa.verify(polska, path) == 6
    path.write_text(json.dumps(both | {"lightpaths": [each | {"wavelength": 6} for each in both["lightpaths"]]}))
    with pytest.raises(CheckError, match="both use wavelength 6"):
        rwa.verify(polska, path)


@pytest.mark.parametrize(
    ("end", "start"),
    [
        (Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**30)),
        (Fraction(10**17), Fraction(10**17 + 1)),
        (1 / 3, Fraction(1, 3)),
        (Fraction(1, 3), Decimal("0.33333333333333333333333333333333333334")),
        (np.longdouble(1), np.longdouble(1) + np.finfo(np.longdouble).eps),
    ],
)
def test_times_that_a_float_cannot_tell_apart_make_no_overlap(tmp_path, end, start):
    instance = Instance(LINK, [Demand("x", "a", "b", 0, end), Demand("y", "a", "b", start, 10**18)])
    rwa.save(tmp_path / "i.json", instance)
    assert rwa.solve(instance, "gr").wavelengths == rwa.solve(tmp_path / "i.json", "gr").wavelengths == 1


@given(
    st.lists(
        st.builds(lambda a, b: a + Fraction(b, 7 * 10**25), st.fractions(0, 2, max_denominator=3), st.integers(-2, 2))
    )
)
def test_fractions_keep_their_order(times):
    kept = [d.start for d in Instance(LINK, [Demand(str(k), "a", "b", t, t) for k, t in enumerate(times)]).demands]
    for (a, stored_a), (b, stored_b) in combinations(zip(times, kept, strict=True), 2):
        assert (a < b, a == b) == (stored_a < stored_b, stored_a == stored_b)


@pytest.mark.slow
def test_solve_never_passes_off_an_older_file_as_its_result(cli):
    instance = rwa.read_instance("sparse200-3000")
    rwa.save(cli.folder / "start.json", instance, start := rwa.solve(instance, "gr"))
    (out := cli.folder / "out.json").write_text("older")
    assert "still the older file" in cli("solve", instance.name, "--method", "ilp", "--out", out, status=1).stderr
    assert out.read_text() == "older"
    kept = cli("solve", instance.name, "--method", "ilp", "--start", "start.json", "--out", out)
    assert "skipped, so this is the solution that it started from" in kept.stdout
    assert rwa.verify(instance, out) == start.wavelengths


def test_the_api_takes_a_name_for_an_instance_and_refuses_other_things(polska):
    assert rwa.solve("polska-50").wavelengths == rwa.bound("polska-50").value == 6
    for call in (lambda: rwa.solve("polska-5"), lambda: rwa.solve(polska.network), lambda: rwa.solve(polska, 3)):
        with pytest.raises(InputError):
            call()


CBC_AFTER_A_SUSPEND = """
import pulp
real = pulp.COIN_CMD.actualSolve

def after_a_suspend(self, problem, **options):
    if self.timeLimit is None:
        return real(self, problem, **options)
    # What CBC answers when it finds in preprocessing that its time has run out.
    problem += problem.variables()[0] <= -1
    return real(self, problem, **options)

pulp.COIN_CMD.actualSolve = after_a_suspend
"""


@pytest.mark.skipif(sys.platform == "win32", reason="plants a module")
def test_a_jump_of_cbcs_clock_makes_no_proof(cli, plant):
    plant(CBC_AFTER_A_SUSPEND)
    assert "W = 2, optimal" in cli("solve", "detour-polska-14", "--method", "ilp[solver=cbc]").stdout
