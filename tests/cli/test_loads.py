"""The load objectives as users meet them: options, files, certificates, other methods and campaigns."""

import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from campaign_tools import rewrite, table

import rwa_bench as rwa
from rwa_bench.instances.loads import peak_loads

STORED = Path(__file__).parents[1] / "stored"
LOADS = ["max-load", "network-load"]
STAR = rwa.Instance(rwa.Network("oabc", ["oa", "ob", "oc"]), [rwa.Demand(ends, *ends) for ends in ("ab", "bc", "ca")])


def test_the_objective_is_a_name_and_part_of_the_instance(tmp_path):
    loaded = replace(STAR, objective="max-load")
    assert (STAR.objective, loaded.objective, replace(loaded, name="x").objective) == ("wavelengths", *["max-load"] * 2)
    assert replace(STAR, wavelengths=2).objective == "rejected"
    assert replace(replace(STAR, wavelengths=2), wavelengths=None) == STAR == replace(STAR, objective="wavelengths")
    assert pickle.loads(pickle.dumps(loaded)) == loaded != STAR
    assert len({replace(STAR, objective=name).fingerprint for name in (None, "wavelengths", *LOADS)}) == 3
    for instance, version in ((loaded, 4), (replace(STAR, objective="wavelengths"), 1)):
        rwa.save(path := tmp_path / "i.json", instance)
        assert json.loads(path.read_text())["format"] == f"rwa-instance/{version}"
        assert rwa.read_instance(path).fingerprint == instance.fingerprint


def test_an_option_replaces_a_stored_objective_with_a_warning(caplog):
    assert rwa.read_instance("polska-60-w2", objective="max-load").wavelengths is None
    assert "its own objective rejected was replaced by max-load" in caplog.text
    again = rwa.read_instance(STORED / "network-load" / "instance.json", objective="rejected", wavelengths=2)
    assert (again.objective, again.wavelengths) == ("rejected", 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"objective": "maxload"}, r"must be one of wavelengths, .* \(did you mean 'max-load'"),
        ({"objective": ["max-load"]}, "must be one of"),
        ({"objective": ""}, "must be one of"),
        ({"objective": "max-load", "reject": True}, "serves every demand"),
        ({"objective": "network-load", "reject": True, "wavelengths": 3}, "serves every demand"),
        ({"objective": "max-load", "wavelengths": 3}, "serves every demand"),
        ({"objective": "rejected"}, "needs --wavelengths"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, cause):
    for call in (rwa.solve, rwa.read_instance):
        with pytest.raises(rwa.InputError, match=cause):
            call("polska-50", **options)


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"wavelengths": 3}, "serves every demand"), ({"objective": 3}, "must be one of"), ({"warm_up": 2}, "warm-up")],
)
def test_a_file_that_asks_for_the_impossible_is_refused(write, change, cause):
    record = json.loads((STORED / "max-load" / "instance.json").read_text())
    with pytest.raises(rwa.InputError, match=f"i.json: .*{cause}"):
        rwa.read_instance(write("i.json", json.dumps(record | change)))


def test_a_bound_on_w_counts_for_a_load_only_as_far_as_it_is_true(tmp_path):
    pinned = replace(STAR, demands=STAR.demands[:1], pinned={"ab": (7, (0, 1))})
    ring = rwa.read_instance("above-bound-ring7-12")
    for instance, cause in ((STAR, "odd cuts"), (pinned, "proves only 1"), (ring, "another instance")):
        rwa.save(path := tmp_path / "b.json", instance, bound := rwa.bound(instance))
        for subject in (bound, path):
            with pytest.raises(rwa.CheckError, match=cause):
                rwa.verify(replace(instance, objective="max-load"), subject)
            with pytest.raises(rwa.CheckError, match="it bounds W, not the network load"):
                rwa.verify(replace(instance, objective="network-load"), subject)
    loaded = replace(ring, objective="max-load")
    layers = rwa.solve(ring, "cpsat").bound
    with pytest.raises(rwa.CheckError, match="weights of layers bound W"):
        rwa.verify(loaded, replace(layers, proof=replace(layers.proof, fingerprint=loaded.fingerprint)))
    rwa.save(path, "polska-50", flow := rwa.bound("polska-50"))
    assert rwa.verify(rwa.read_instance("polska-50", objective="max-load"), path) == flow.value


def test_a_bound_on_the_network_load_counts_for_no_other_objective():
    for options in ({}, {"wavelengths": 1}, {"objective": "max-load"}):
        other = rwa.read_instance(
            STORED / "network-load" / "instance.json",
            **{"objective": "rejected" if "wavelengths" in options else "wavelengths"} | options,
        )
        with pytest.raises(rwa.CheckError, match="it bounds the network load, not"):
            rwa.verify(other, STORED / "network-load" / "bound.json")


@pytest.mark.parametrize("objective", LOADS)
def test_methods_for_w_run_unchanged_and_are_scored_on_the_load(objective):
    plain = rwa.read_instance("nobel-us-300")
    for method in (
        "gr",
        "rgr[iterations=4]",
        "gr+",
        "ksp-ff",
        "ff-ksp",
        "ffd+",
        "bfd",
        lambda i: rwa.solve(plain, "gr"),
    ):
        result = rwa.solve(plain, method, objective=objective)
        assert result.lightpaths == rwa.solve(plain, method).lightpaths
        cost = (max if objective == "max-load" else sum)(peak_loads(plain, result.lightpaths))
        assert (result.cost, result.status, [cost for _, cost in result.trace]) == (cost, "feasible", [cost])
    best = rwa.solve(plain, "search[iterations=9000]", objective=objective)
    assert rwa.solve(plain, "gr+", objective=objective, start=best).cost == best.cost


@pytest.mark.parametrize(("objective", "optimum"), [("max-load", 4), ("network-load", 72)])
def test_stored_files_open(objective, optimum):
    folder = STORED / objective
    instance = rwa.read_instance(folder / "instance.json")
    assert {rwa.verify(instance, folder / name) for name in ("solution.json", "plan.csv", "plan.xlsx")} == {optimum}
    assert rwa.verify(instance, folder / "bound.json") == optimum - 1


def test_a_start_may_be_for_any_objective_and_a_plus_never_raises_the_load(tmp_path):
    aims = [{}, {"wavelengths": 20, "reject": True}, *({"objective": name} for name in LOADS)]
    for made_for in aims:
        instance = rwa.read_instance("polska-50", **made_for)
        rwa.save(path := tmp_path / "s.json", instance, start := rwa.solve(instance, "search[iterations=3000]"))
        for aim in aims:
            other = rwa.read_instance("polska-50", **aim)
            for method in ("gr+", "search[iterations=50]+"):
                assert rwa.solve(other, method, start=path).cost <= rwa.verify(other, start.lightpaths)
    plain, plus = (rwa.solve("polska-50", f"search[iterations=3000]{end}", objective=LOADS[1]) for end in ("", "+"))
    assert plus.cost == plain.cost


def test_a_result_of_another_objective_is_not_called_false(tmp_path):
    instance = rwa.read_instance(STORED / "network-load" / "instance.json")
    for subject in (STORED / "network-load" / "plan.xlsx", rwa.solve(instance)):
        with pytest.raises(rwa.CheckError, match="needs the instance with --objective network-load"):
            rwa.verify(instance.for_least_wavelengths, subject)
    greedy = rwa.solve(rwa.read_instance("polska-50", wavelengths=4), "gr")
    rwa.save(path := tmp_path / "s.json", rwa.read_instance("polska-50", wavelengths=4), greedy)
    assert rwa.verify(rwa.read_instance("polska-50", wavelengths=5), path) == greedy.cost
    best = rwa.solve("polska-50")
    assert rwa.verify("polska-50", replace(rwa.solve("polska-50", "gr"), lightpaths=best.lightpaths)) == best.cost


def test_the_commands(cli):
    shown = cli("solve", "above-bound-star-14", "--objective", "max-load", "--out", "s.json").stdout
    stored = json.loads((cli.folder / "s.json").read_text())
    assert f"max load = {stored['cost']}, optimal" in shown
    assert (stored["format"], stored["objective"]) == ("rwa-solution/3", "max-load")
    assert stored["lower_bound"] == stored["cost"] < stored["wavelengths"] == 7
    assert "optimal" in cli("verify", "above-bound-star-14", "s.json", "--objective", "max-load", "--strict").stdout
    assert (
        "needs the instance with --objective max-load"
        in cli("verify", "above-bound-star-14", "s.json", status=1).stderr
    )
    cli("generate", "--network", "random:6", "--demands", 5, "--objective", "network-load", "--out", "g.json")
    assert "network load >= " in cli("bound", "g.json").stdout
    assert "no place for the objective" in cli("info", "g.json", "--out", "g.txt").stderr
    assert "serves every demand" in cli("solve", "g.json", "--wavelengths", 3, "--reject", status=2).stderr


def test_a_stored_campaign_is_reported_checked_and_extended(cli):
    folder = shutil.copytree(STORED / "campaign-3", cli.folder / "old")
    assert "mean network load" in cli("report", "old").stdout
    assert "network load" in (folder / "report.html").read_text("utf-8")
    assert "passed" in cli("check", "old").stdout
    (cli.folder / "own.py").write_text(
        "import rwa_bench\ndef f(instance, run):\n    assert run.target is None\n"
        "    return rwa_bench.solve(instance, 'gr')"
    )
    cli(
        "bench",
        STORED / "network-load" / "instance.json",
        "--methods",
        "own:f",
        "--runs",
        1,
        "--no-report",
        "--out",
        "old",
    )
    gaps = {row["method"]: row for row in table(folder / "gaps.csv")}
    assert (gaps["auto"]["objective"], gaps["auto"]["cost_best"], gaps["auto"]["gap"]) == ("network-load", "72", "0.0")
    assert gaps["own:f"]["cost_best"] == "76" != gaps["own:f"]["w_best"]
    assert "one objective" in cli("bench", "polska-50", "--out", "old", status=2).stderr
    rewrite(folder / "runs.csv", change=lambda row: row.update(cost="73") if row["method"] == "gr" else None)
    assert "a row of this method claims network load = 73" in cli("report", "old", status=1).stderr
