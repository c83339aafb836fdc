import json
from dataclasses import replace

import pytest
from campaign_tools import table

import rwa_bench as rwa
from rwa_bench.campaign.storage import library
from rwa_bench.instances.bundled import instance_files, suite_files
from rwa_bench.instances.bundled.best_known import LIBRARY, best_known, library_index
from rwa_bench.runtime.sources import imported_modules, source_files

ENTRIES = [*((name, None) for name in instance_files()), *((path.stem, "max-load") for path in suite_files("loads"))]


@pytest.mark.parametrize(("name", "objective"), ENTRIES)
def test_each_bundled_instance_has_a_checked_solution_and_bound(name, objective):
    instance = rwa.read_instance(name, objective=objective)
    entry, (solution, bound) = library_index()[instance.fingerprint], best_known(instance)
    assert entry[:3] == (name, bound.value, rwa.verify(instance, solution))
    assert rwa.verify(instance, bound) == bound.certificate.value
    if not bound.checkable:  # no file can show this, so it is proven again
        assert rwa.bound(instance, time_limit=120).value == bound.value


def test_it_holds_nothing_else_and_most_of_the_hard_suite_is_proven():
    assert set(LIBRARY.iterdir()) == {LIBRARY / "index.csv", *(entry.path for entry in library_index().values())}
    assert len(library_index()) == len(ENTRIES)
    hard = [row for row in library_index().values() if row.instance in {path.stem for path in suite_files("hard")}]
    assert sum(row.lower_bound == row.cost for row in hard) >= 0.75 * len(hard) > 0


def test_no_solver_can_reach_it():
    imports = {module: imported_modules(path.read_text(encoding="utf-8")) for module, path in source_files().items()}
    users = [module for module, imported in imports.items() if best_known.__module__ in imported]
    assert users == ["rwa_bench.campaign.storage.library"]


def test_bench_takes_it_for_a_copy_too_but_not_under_a_limit(tmp_path):
    ring = rwa.read_instance("above-bound-ring7-12")
    copy = replace(ring, name="copy", demands=[demand._replace(id=f"my {demand.id}") for demand in ring.demands])
    instances = ["sparse200-1000", copy, replace(ring, name="limited", max_hops=6)]
    gaps = rwa.bench(instances, ["gr"], out=tmp_path, runs=1, reference_time=600, report=False)
    known = library_index()[rwa.read_instance("sparse200-1000").fingerprint]
    assert gaps[["lower_bound", "best_known"]].values.tolist() == [
        [known.lower_bound, known.cost],
        [5, 5],
        [5, 5],
    ]
    assert ["library" in row["reason"] for row in table(tmp_path / "references.csv")] == [True, True, False]
    assert json.loads((tmp_path / "solutions" / "copy.bound.json").read_text())["demands"][0].startswith("my ")


def test_it_says_when_a_method_beats_the_library(tmp_path, monkeypatch, caplog):
    instance = rwa.read_instance("polska-50")
    worse, weak = rwa.solve(instance, "gr").lightpaths, rwa.solve(instance, "search").bound
    weak = replace(weak, certificate=replace(weak.certificate, value=5))
    entry = library_index()[instance.fingerprint]._replace(lower_bound=5, cost=rwa.verify(instance, worse))
    monkeypatch.setattr(library, "library_index", lambda: {instance.fingerprint: entry})
    monkeypatch.setattr(library, "best_known", lambda _: (worse, weak))
    rwa.bench([instance], ["gr"], out=tmp_path, runs=1, report=False)
    assert "beats" not in caplog.text
    gaps = rwa.bench([instance], ["gr", "search"], out=tmp_path, runs=1)
    assert gaps.best_known.tolist() == gaps.lower_bound.tolist() == [6, 6]
    for text in (caplog.text, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert f"search beats the best known solution of polska-50: W = 6, against {entry.cost}" in text
        assert "beats the best known bound of polska-50" in text


@pytest.mark.parametrize("false", [{"lower_bound": 7, "cost": 7}, {"lower_bound": 5, "cost": 5}])
def test_a_contradiction_is_no_record(tmp_path, monkeypatch, false):
    fingerprint = rwa.read_instance("polska-50").fingerprint
    monkeypatch.setattr(library, "library_index", lambda: {fingerprint: library_index()[fingerprint]._replace(**false)})
    with pytest.raises(rwa.CheckError, match="against the bundled library: FALSE BOUND"):
        rwa.bench("polska-50", "search", out=tmp_path, runs=1, reference_time=0, report=False)


def test_the_library_gives_the_rejected_value_where_that_is_minimised(tmp_path):
    (gap,) = rwa.bench("geant-300-w6", "gr", runs=1, out=tmp_path / "study", report=False).itertuples()
    assert 181 <= gap.lower_bound <= gap.best_known <= gap.rejected_best
