"""The second objective, from a demand table to a report and a regression check."""

import json
import shutil
import sys
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from campaign_tools import QUICK, table
from hypothesis import given
from hypothesis import strategies as st
from oracles import overlap, rejection_instance

import rwa_bench as rwa
from rwa_bench import CheckError, InputError
from rwa_bench.instances.blocking import blocking_links
from rwa_bench.instances.formats.stored.plain import plain_instance_text
from rwa_bench.methods.table import METHODS

ROOT = Path(__file__).parents[2]
LINE = rwa.Network("abc", ["ab", "bc"])
SHEET = "id;source;target;count;Revenue (EUR)\nlong;a;c;2;2,5\nleft;a;b;1;2\nright;b;c;1;\n"
UNAWARE = """
import dataclasses, rwa_bench
def f(instance, run):
    run.report(4)
    return rwa_bench.solve(dataclasses.replace(instance, wavelengths=None), "gr", seed=run.seed)
"""


def test_values_count_only_where_demands_may_be_rejected(write, tmp_path):
    plain = rwa.read_instance(sheet := write("d.csv", SHEET), network=LINE)
    instance = rwa.read_instance(sheet, network=LINE, wavelengths=1)
    assert (plain.values, instance.values) == ({}, {"long#1": Decimal("2.5"), "long#2": Decimal("2.5"), "left": 2})
    assert (
        rwa.read_instance(write("e.csv", SHEET.replace("2,5", "high")), network=LINE).fingerprint == plain.fingerprint
    )
    rwa.save(saved := tmp_path / "plain.json", plain)
    assert json.loads(saved.read_text())["format"] == "rwa-instance/1"
    assert rwa.read_instance(saved, wavelengths=1).fingerprint == instance.fingerprint != plain.fingerprint
    result = rwa.solve(plain, wavelengths=1, reject=True)
    assert (result.rejected, result.status, [bool(p) for p in result.lightpaths]) == (5, "optimal", [0, 0, 1, 1])


@pytest.mark.parametrize("value", ["0", "-2", "high", "nan", "1e40"])
def test_a_value_that_is_not_positive_is_named_with_its_line(write, value):
    with pytest.raises(InputError, match=r"d\.csv, line 2: the value"):
        rwa.read_instance(write("d.csv", SHEET.replace("2,5", value)), network=LINE, wavelengths=1)


def test_values_with_too_many_decimals_are_rounded_with_a_warning(caplog):
    instance = rwa.Instance(LINE, [rwa.Demand("d", "a", "b")], wavelengths=1, values={"d": 0.1 + 0.2})
    assert (instance.values, "rounded to 6 decimals" in caplog.text) == ({"d": Decimal("0.3")}, True)


@pytest.mark.parametrize("seed", range(18))
def test_every_file_gives_back_what_was_saved(seed, tmp_path, write):
    instance = rejection_instance(seed)
    result = rwa.solve(instance)
    rwa.save(tmp_path / "i.json", instance)
    assert rwa.read_instance(tmp_path / "i.json").fingerprint == instance.fingerprint
    for name in ("s.json", "s.csv", "s.xlsx"):
        rwa.save(tmp_path / name, instance, result)
        assert rwa.verify(instance, tmp_path / name) == result.rejected
    rwa.save(tmp_path / "b.json", instance, result.bound)
    assert rwa.verify(instance, tmp_path / "b.json") == result.bound.certificate.value
    lines = "\n".join(" ".join(map(str, (p.wavelength, *p.links))) if p else "0" for p in result.lightpaths)
    assert (
        rwa.verify(rwa.read_instance(write("i.txt", plain_instance_text(instance))), write("s.txt", lines))
        == result.rejected
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.update(rejected=1, status="feasible"), "states that 1 is rejected"),
        (lambda s: s["lightpaths"][0].update(wavelength=2, links=[0, 1]), "wavelength 2, but there are only 1"),
        (lambda s: s["lightpaths"][2].update(wavelength=None, links=[], path=None), "is rejected, but"),
        (lambda s: s["bound"].update(prices=[]), "proves only 0"),
        (lambda s: s["bound"]["prices"][0].update(links=[[0, -1]]), "not a whole number from 0"),
        (lambda s: s["bound"]["prices"][0].update(links=[[9, 1]]), "prices the link 9"),
        (lambda s: s["bound"].update(scale=0), "the scale 0"),
        (lambda s: s["bound"].update(cuts=[["b"]]), "an even number of links"),
    ],
)
def test_false_claims_are_found(write, change, message):
    instance = rwa.read_instance(write("d.csv", SHEET), network=LINE, wavelengths=1)
    rwa.save(path := write("s.json", ""), instance, rwa.solve(instance))
    change(document := json.loads(path.read_text()))
    with pytest.raises(CheckError, match=message):
        rwa.verify(instance, write("s.json", json.dumps(document)))


def test_a_result_of_one_objective_does_not_pass_for_the_other():
    plain, instance = rwa.read_instance("polska-50"), rwa.read_instance("polska-50", wavelengths=3)
    for wrong, subject, message in [
        (plain, rwa.solve(instance, "gr"), "has no lightpath"),
        (plain, rwa.bound(instance, time_limit=0.2), "bounds the rejected value"),
        (instance, rwa.bound(plain), "it bounds W"),
        (replace(instance, wavelengths=4), rwa.bound(instance, time_limit=0.2), "proves only"),
    ]:
        with pytest.raises(CheckError, match=message):
            rwa.verify(wrong, subject)


@given(st.integers(0, 500))
def test_a_demand_is_blocked_at_links_on_which_most_wavelengths_are_taken(seed):
    instance = rejection_instance(seed)
    solution = rwa.solve(instance, "gr").lightpaths
    for position, links in blocking_links(instance, solution).items():
        others = [
            p
            for d, p in zip(instance.demands, solution, strict=True)
            if p and overlap(instance, d, instance.demands[position])
        ]
        assert links  # Gr leaves no route free
        assert all(any(link in p.links for p in others) for link in links)


def test_a_method_that_knows_nothing_of_it_is_cut_to_its_most_valuable_layers():
    instance = rwa.Instance(
        LINE, [rwa.Demand(f"d{k}", "a", "b") for k in range(4)], wavelengths=2, values={"d1": 5, "d3": 2}
    )
    result = rwa.solve(instance, lambda instance: [(10 * k + 1, [0]) for k in range(4)])
    assert (result.lightpaths, result.rejected, result.layers_cut) == ([None, (1, (0,)), None, (2, (0,))], 2, 2)
    assert rwa.solve(instance, lambda instance: [(1, [0]), None, (7, [0]), (7, [0])]).status == "error"
    nothing = rwa.solve(instance, lambda instance: [None] * 4)
    assert (nothing.status, nothing.rejected, nothing.wavelengths) == ("feasible", 9, 0)


@pytest.mark.parametrize(
    ("entry", "options", "reason"),
    [
        ({"objectives": ["wavelengths"]}, {"wavelengths": 2}, "it cannot minimise the rejected value"),
        ({"constraints": ["a period"]}, {"max_hops": 2}, "it cannot keep to a reach limit"),
        ({"constraints": []}, {"pinned": {"d": (1, (0,))}}, "it cannot keep to pinned lightpaths"),
    ],
)
def test_a_method_is_skipped_where_its_entry_does_not_list_what_is_asked(monkeypatch, entry, options, reason):
    monkeypatch.setitem(METHODS, "search", replace(METHODS["search"], warm_up=None, **entry))
    result = rwa.solve(rwa.Instance(LINE, [rwa.Demand("d", "a", "b")], **options), "search")
    assert (result.status, result.reason) == ("skipped", reason)


def test_solve_says_who_is_rejected_and_where(cli):
    (cli.folder / "d.csv").write_text(SHEET)
    (cli.folder / "n.csv").write_text("source,target\na,b\nb,c\n")
    command = ["d.csv", "--network", "n.csv", "--wavelengths", 1]
    assert "With --reject" in cli("solve", *command, status=1).stderr
    shown = cli("solve", *command, "--reject", "--out", "plan.csv").stdout
    assert "rejected = 5, optimal with 1 wavelength(s)" in shown
    for text in (shown, cli("verify", *command, "plan.csv").stdout):
        assert "rejected: long#1, long#2. Their shortest routes are blocked at a - b (2), b - c (2)" in text
    row = table(cli.folder / "plan.csv")[0]
    assert (row["wavelength"], row["path"], row["blocked_at"], row["Revenue (EUR)"]) == ("", "", "a - b; b - c", "2,5")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["solve", "polska-50", "--reject"], "--reject needs --wavelengths"),
        (["bound", "polska-50", "--wavelengths", 0], "--wavelengths must be a whole number from 1"),
        (["bench", "polska-50", "--wavelengths", "2,0"], "--wavelengths must be a whole number from 1"),
        (["bench", "polska-50", "polska-60-w2"], "a campaign has one objective"),
    ],
)
def test_bad_usage(cli, command, message):
    assert message in cli(*command, status=2).stderr
    assert not list(cli.folder.iterdir())


@pytest.mark.slow
def test_a_campaign_its_report_and_its_check(cli):
    (cli.folder / "m.py").write_text(UNAWARE)
    shutil.copy(ROOT / "examples" / "longest_first.py", cli.folder)
    (cli.folder / "none.py").write_text("import sys\nprint('0\\n' * 50) if sys.argv[1] in '246' else 1 / 0")
    methods, program = (
        "gr,gr+,search,m:f,longest_first:longest_first,none",
        f"none={sys.executable} none.py {{wavelengths}} {{plain}}",
    )
    options = ["--methods", methods, "--program", program, "--runs", 3, "--iterations", 5000, "--reference-time", 2]
    shown = cli("bench", "polska-50", "--wavelengths", "2,4,6", *options).stdout
    results = cli.folder / "results"
    runs, gaps = (
        table(results / "runs.csv"),
        {(row["instance"], row["method"]): row for row in table(results / "gaps.csv")},
    )
    gr, plus = (
        sum(int(r["rejected"]) for r in runs if (r["instance"], r["method"]) == ("polska-50-w2", m)) / 3
        for m in ("gr", "gr+")
    )
    row = gaps["polska-50-w2", "gr+"]
    bound = int(row["lower_bound"])
    expected = {"available": 2, "rejected_mean": plus, "blocking_pct": 2 * plus, "gap": plus - bound}
    expected |= {"gap_pct": 100 * (plus - bound) / (50 - bound), "gain_vs_gr_pct": 100 * (gr - plus) / (50 - gr)}
    assert {key: float(row[key]) for key in expected} == pytest.approx(expected, abs=1e-5)
    full = gaps["polska-50-w6", "search"]
    assert [full[key] for key in ("rejected_best", "lower_bound", "best_known", "proven", "gap_pct", "unsolved")] == [
        "0",
        "0",
        "0",
        "true",
        "0.0",
        "0",
    ]
    assert (gaps["polska-50-w6", "none"]["gap_pct"], "0 proven" in shown) == ("100.0", True)
    assert {row["method"] for row in runs if row["layers_cut"]} == {"m:f"}
    assert "were cut to the most valuable ones: m:f on" in (results / "tables" / "summary.tex").read_text()
    assert (results / "plots" / "blocking.pdf").exists()
    assert "nothing changed" in cli("check", "results").stdout
    assert "one objective" in cli("bench", "geant-70", *options, status=2).stderr
    (cli.folder / "m.py").write_text("def f(instance): return [None] * 50")
    assert "WORSE   m:f on polska-50-w2: mean rejected +" in cli("check", "results", status=1).stdout


def test_the_check_sees_a_loss_in_small_values(cli):
    instance = rwa.read_instance("polska-50", wavelengths=3)
    rwa.save(cli.folder / "i.json", replace(instance, values={d.id: Decimal("0.001") for d in instance.demands}))
    (own := cli.folder / "m.py").write_text(
        "import rwa_bench\ndef f(i, seed): return rwa_bench.solve(i, 'gr+', seed=seed)"
    )
    cli("bench", "i.json", "--methods", "m:f", "--runs", 10, *QUICK)
    own.write_text(own.read_text().replace("gr+", "ffd"))
    assert "demands of mean value" in cli("check", "results", status=1).stdout


@pytest.mark.parametrize("name", ["solution.json", "solution.txt", "plan.csv", "plan.xlsx", "bound.json"])
def test_stored_files_open_whole(name):
    stored = ROOT / "tests" / "stored" / "rejection"
    claimed = json.loads((stored / "solution.json").read_text())
    expected = claimed["bound"].get("certified", claimed["lower_bound"]) if "bound" in name else claimed["rejected"]
    assert rwa.verify(stored / ("instance.txt" if "txt" in name else "instance.json"), stored / name) == expected
