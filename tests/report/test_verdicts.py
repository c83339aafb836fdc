"""Verdicts that must not mislead: dependent instances, unlike iterations, false traces and decimal values."""

import os
import random
import time
from dataclasses import replace
from decimal import Decimal

import pytest
from campaign_tools import table
from scipy import stats

import rwa_bench as rwa
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.shape import shape_of
from rwa_bench.campaign.tables.all_tables import tables_of
from rwa_bench.campaign.tables.comparisons import compared_with
from rwa_bench.campaign.tables.headline import headlines_of
from rwa_bench.campaign.tables.samples import samples_of
from rwa_bench.campaign.tables.seed_tests import gains
from rwa_bench.campaign.tables.statistics import holm, shortage_of_samples
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths
from rwa_bench.methods.users.solution_watch import SolutionWatch
from rwa_bench.runs.rows import Row

POLSKA = rwa.read_network("topohub:sndlib/polska")


def bench(out, instances, methods, **options):
    rwa.bench(instances, methods, out=out, **{"runs": 2, "reference_time": 0, "report": False} | options)
    return tables_of(Folder.open(out))


def sample_count(instances):
    return len(set(samples_of({str(k): shape_of(each) for k, each in enumerate(instances)}).values()))


def test_one_set_of_demands_is_one_sample_whatever_its_wavelengths(tmp_path):
    tables = bench(tmp_path, rwa.generate(POLSKA, 200, load=70), "gr+,gr", wavelengths=range(2, 10))
    row = table(tmp_path / "summary.csv")[1]
    assert (row["losses"], row["samples"], float(row["p_value"])) == ("8", "1", 1)
    assert "may be chance: p = 1.000 on 1 independent sample" in headlines_of(tables)[0].certainty


def test_which_instances_are_one_sample():
    one, other = (rwa.generate(POLSKA, 30, seed=seed) for seed in (1, 2))
    renamed = [demand._replace(id=f"x{k}") for k, demand in enumerate(reversed(one.demands))]
    turned = replace(POLSKA, links=POLSKA.links[::-1], name="other")
    assert sample_count([one, rwa.Instance(turned, renamed, name="copy", max_hops=9), replace(one, wavelengths=3)]) == 1
    assert sample_count([one, other, rwa.generate("topohub:sndlib/geant", 30)]) == 3
    sizes = rwa.generate(POLSKA, [5, 6, 40], seed=[1, 2, 4711], load=[2, 3])
    assert sample_count(sizes) == 3
    assert sample_count([replace(each, generated=None) for each in sizes]) == 3  # as version 1.2 stored them
    same_pairs = [
        replace(one, demands=[d._replace(id=f"p{k}", end=d.end + shift) for k, d in enumerate(one.demands)])
        for shift in range(4)
    ]
    assert sample_count(same_pairs) == 4


@pytest.mark.parametrize(("samples", "copies"), [(1, 8), (8, 4), (12, 1)])
def test_a_method_is_seldom_called_different_from_itself_and_a_better_one_is_found(samples, copies):
    """A method's luck on a set of demands is the same on each copy of them."""
    rng, names = random.Random(1), {f"{s}-{c}": str(s) for s in range(samples) for c in range(copies)}

    def findings(gain):
        luck = {(sample, method): rng.gauss(0, 2) for sample in names.values() for method in "ab"}
        cells = {
            (name, method): [
                Row(
                    name,
                    method,
                    1,
                    1,
                    None,
                    "feasible",
                    0,
                    0,
                    cost=round(50 + luck[sample, method] - gain * (method == "b")),
                )
            ]
            for name, sample in names.items()
            for method in "ab"
        }
        return compared_with("a", "b", cells, dict.fromkeys(names, LeastWavelengths()), names)["b"].p_value < 0.05

    assert sum(findings(0) for _ in range(300)) <= 21
    assert samples == 1 or sum(findings(5) for _ in range(100)) >= 85


def test_a_lead_is_significant_only_over_every_other_method(tmp_path):
    instances = rwa.generate(POLSKA, [150], seed=range(1, 9), load=70)
    (headline,) = headlines_of(bench(tmp_path, instances, "ksp-ff[k=1],gr+"))
    assert headline.best == "gr+ has the least mean gap."
    assert "is significant; the weakest is over ksp-ff[k=1], with p = 0.008 on 8 independent" in headline.certainty
    assert "No lower bound" in headline.distance
    (headline,) = headlines_of(bench(tmp_path, instances, "gr+[order=input]"))
    assert "may be chance" in headline.certainty


@pytest.mark.parametrize("comparisons", [1, 2, 3, 4, 6, 7, 12, 13, 25, 26])
def test_too_few_samples_are_named_exactly_where_winning_them_all_is_not_significant(comparisons):
    for samples in range(1, 13):
        least = holm([stats.wilcoxon(range(1, samples + 1), method="exact").pvalue] * comparisons)[0]
        assert bool(shortage_of_samples(samples, comparisons)) == (least >= 0.05)


def test_the_verdict_and_the_table_say_that_seven_samples_are_too_few_for_five_methods(tmp_path):
    tables = bench(tmp_path, rwa.generate(POLSKA, [40], seed=range(1, 8), load=20), "gr+,gr,ksp-ff,ffd,bfd")
    sentence = "needs at least 8 samples"
    assert sentence in headlines_of(tables)[0].certainty and sentence in (tmp_path / "tables/summary.tex").read_text()


def toy(instance, run):
    return min((rwa.solve(instance, "gr", seed=seed) for seed in range(run.iterations)), key=lambda found: found.cost)


def test_methods_that_count_iterations_differently_are_not_compared_in_silence(tmp_path):
    tables = bench(tmp_path, "polska-50", {"toy": toy, "search": "search", "gr": "gr"}, iterations=30, runs=1)
    (caveat,) = (each for each in tables.caveats if each.kind == "iteration units")
    assert "toy, 30 search steps" in caveat.text
    assert {method for _, method in caveat.cells} == {"toy", "search"}
    assert "An iteration is not the same work" in (tmp_path / "tables" / "summary.tex").read_text()


def test_a_deterministic_built_in_method_is_not_unseeded_and_gets_no_p_value_from_its_seeds(tmp_path):
    tables = bench(tmp_path, "polska-50", "ksp-ff,ksp-ff[k=1]", runs=8, iterations=5)
    assert not tables.caveats
    assert [gain.p_value for gain in gains(tables.selection)] == [None]


@pytest.mark.parametrize("error", [-1, 1])
def test_a_trace_that_is_off_by_one_gets_a_warning(tmp_path, caplog, error):
    def off_by_one(instance, run):
        found = rwa.solve(instance, "gr")
        run.report(found.cost + 1 + error)
        run.report(found.cost + error)
        return found

    result = rwa.solve("polska-50", off_by_one)
    assert (result.misreported, result.seconds_to_best) == (result.cost + error, result.seconds)
    assert "does not end at the checked cost" in caplog.text
    tables = bench(tmp_path, "polska-50", {"m": off_by_one}, runs=1)
    assert [each.figures for each in tables.caveats if each.kind == "misreported"] == [("time to best",)]


def test_a_sum_of_floats_is_no_false_report():
    demands = [rwa.Demand(name, "a", "b") for name in "xyz"]
    instance = rwa.Instance(rwa.Network("ab", ["ab"]), demands, wavelengths=1, values={"x": 0.1, "y": 0.2})

    def in_floats(instance, run):
        run.report(0.1 + 0.2)
        return [None, None, (1, [0])]

    assert rwa.solve(instance, in_floats).misreported is None


@pytest.mark.parametrize("age", [0.002, 3600])
def test_a_programs_first_solution_is_never_dated_at_0(tmp_path, age):
    """A file's date lags by a tick of the system's clock, and a file that was moved into place is as old as it was."""
    (path := tmp_path / "solution").write_text("5")
    watch = SolutionWatch(path, int, 100)
    os.utime(path, (time.time() - age,) * 2)
    watch.look(0.001)
    assert watch.trace() == ((0.001, 5),)


def test_equal_differences_of_decimal_values_are_equal(tmp_path):
    values = {str(k): Decimal(v) for k, v in enumerate(["10.3", "10.4", "10.7", "10.2", "10.3", "10.6"])}
    demands = [rwa.Demand(name, "a", "b") for name in values]
    instance = rwa.Instance(rwa.Network("ab", ["ab"]), demands, wavelengths=5, values=values)

    def rejecting(position):
        return [None if k == position else (1 + k - (k > position), [0]) for k in range(6)]

    methods = {
        "a": lambda i, seed: rejecting(seed - 1),
        "b": lambda i, seed: rejecting(seed + 2),
        "c": lambda i: rejecting(3),
    }
    tables = bench(tmp_path, instance, methods, runs=3, reference_time=5)
    assert gains(tables.selection)[0].p_value == 0.25
    assert table(tmp_path / "gaps.csv")[2]["gap"] == "0.0"
