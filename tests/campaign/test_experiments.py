"""Names, sweeps, functions, sets of instances, dropping, and a longer reference run."""

import functools
import json
import subprocess
import sys

import pytest
from campaign_tools import QUICK, rewrite, table, widths

import rwa_bench as rwa
from rwa_bench import InputError
from rwa_bench.campaign.execution.lineup import choose_all
from rwa_bench.campaign.storage.dropping import drop_methods
from rwa_bench.campaign.tables.all_tables import tables_of
from rwa_bench.methods.users.sent_functions import code_hash

NOTEBOOK = """
import sys, rwa_bench as rwa
class Config: names = {"gr", "ffd"}
def helper(instance, seed): return rwa.solve(instance, sorted(Config.names)[CHOICE], seed=seed)
def mine(instance, seed): return helper(instance, seed)
CHOICE = int(sys.argv[1])
options = {"runs": int(sys.argv[2]), "redo": len(sys.argv) > 3, "reference_time": 0, "report": False}
print(*rwa.bench("polska-50", [mine], out="o", **options).w_mean)
"""


def bench(out, methods, instances="polska-50", **options):
    return rwa.bench(instances, methods, out=out, **{"runs": 2, "reference_time": 0, "report": False, **options})


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("gr+[layers=1|5]", ["gr+[layers=1]", "gr+[layers=5]"]),
        ("A=gr+[layers=1|5,patience=2], B = ffd+", ["A[layers=1]", "A[layers=5]", "B"]),
        ("gr+[layers=1|2,patience=3|4]", [f"gr+[layers={i},patience={p}]" for i in (1, 2) for p in (3, 4)]),
        ("GR+,gr+,ksp-ff[k=2]+", ["gr+", "ksp-ff+[k=2]"]),
    ],
)
def test_labels(text, labels):
    assert list(choose_all(text, [])) == labels


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ("A=gr,A=ffd", "two different methods are named 'A'"),
        ("A=gr,a=ffd", "two different methods"),
        ([lambda i: 1, lambda i: 2], "two different methods are named 'lambda'"),
        ("gr=ffd", "name of a built-in method"),
        ("Bound=gr", "cannot be named"),
        ("=gr", "expected a name"),
        ("gr+[layers=1|]", "a value is missing"),
        ([lambda: 1], "must take"),
    ],
)
def test_names_that_would_mislead_are_refused(methods, message):
    with pytest.raises(InputError, match=message):
        choose_all(methods, [])


def test_a_label_keeps_its_meaning_and_its_methods_part(cli):
    out = cli.folder / "o"
    gaps = bench(out, "Greedy=gr,Repeated=rgr,Ours=gr+").set_index("method")
    assert (gaps.gain_vs_gr_pct["Greedy"], gaps.gain_vs_rgr_pct["Repeated"]) == (0, 0)
    assert {row["against"] for row in table(out / "summary.csv")} == {"Ours"}
    assert (out / "solutions" / "polska-50.Ours.json").exists()
    assert "nothing changed" in cli("check", out).stdout
    with pytest.raises(InputError, match=r"'Ours' was 'gr\+' and is now 'ffd'"):
        bench(out, "Ours=ffd")
    with pytest.raises(InputError, match="--against: the campaign has no method 'Our'"):
        bench(out, "bfd", against="Our")


@pytest.mark.slow
def test_a_function_of_a_script_resumes_until_what_it_refers_to_changes(cli):
    def run(*arguments):
        (cli.folder / "script.py").write_text("\n" * len(arguments[1]) + NOTEBOOK)
        return subprocess.run([sys.executable, "script.py", *arguments], cwd=cli.folder, capture_output=True, text=True)

    assert run("1", "2").returncode == 0
    first = table(cli.folder / "o" / "runs.csv")
    assert float(run("1", "03").stdout) == sum(rwa.solve("polska-50", "gr", seed=s).wavelengths for s in (1, 2, 3)) / 3
    assert (table(cli.folder / "o" / "runs.csv")[:2], first[0]["method"]) == (first, "mine")
    assert "the code of 'mine' has changed" in run("0", "3").stderr
    assert float(run("0", "1", "redo").stdout) == rwa.solve("polska-50", "ffd").wavelengths
    bench(cli.folder / "o", "gr")
    verdict = cli("check", "o").stdout
    assert "NOT RUN mine" in verdict
    assert "passed in part: 2 runs compared, nothing changed; 1 more were NOT run" in verdict


def with_method(instance, method):
    return rwa.solve(instance, method)


def test_closures_and_partial_functions_are_sent(tmp_path):
    name = "ksp-ff"
    methods = {
        "closure": lambda instance: with_method(instance, name),
        "partial": functools.partial(with_method, method="gr"),
    }
    assert list(bench(tmp_path, methods, runs=1).w_mean) == [
        rwa.solve("polska-50", m).wavelengths for m in (name, "gr")
    ]
    assert code_hash(methods["partial"]) != code_hash(functools.partial(with_method, method="ffd"))


def test_a_global_counts_as_code_only_if_the_function_reads_it():
    def hashed(body, seed):
        exec(f"def f(instance, run): return {body}", notebook := {"__name__": "__main__", "seed": seed})
        return code_hash(notebook["f"])

    assert hashed("run.seed", 1) == hashed("run.seed", 2)
    assert all(
        hashed(body, 1) != hashed(body, 2) for body in ("seed", "[seed for _ in run]", "lambda: run.seed + seed")
    )


def test_generate_writes_a_set_that_bench_takes(cli):
    command = [
        "generate",
        "--network",
        "topohub:sndlib/nobel-us",
        "--demands",
        "30,60",
        "--load",
        "5,10",
        "--out",
        "set",
    ]
    cli(*command, "--seed", "1-2")
    one = rwa.generate("topohub:sndlib/nobel-us", 60, load=5, seed=2)
    assert one.name == "nobel-us-60"
    assert rwa.read_instance(cli.folder / "set" / "nobel-us-60-load5-seed2.json").fingerprint == one.fingerprint
    assert len(bench(cli.folder / "o", "gr", cli.folder / "set", runs=1)) == 8
    assert "another instance" in cli(*command, "--intervals", "half-open", status=2).stderr
    assert "not '1,000'" in cli(*command, "--demands", "1,000", status=2).stderr
    assert [each.name for each in rwa.generate("random:5", 9, seed=range(2))] == ["random5-9-seed0", "random5-9-seed1"]


def test_a_dropped_method_is_gone_but_what_it_proved_stays(tmp_path):
    bench(tmp_path, "gr,search,gr+[layers=0|1]", against="search")
    kept = table(tmp_path / "runs.csv")[:2]
    with pytest.raises(InputError, match="no method 'serch'"):
        drop_methods(tmp_path, ["gr", "serch"])
    tables = tables_of(drop_methods(tmp_path, ["search", "gr+[layers=0|1]"]))
    assert table(tmp_path / "runs.csv") == kept
    assert [(gap.method, gap.best_known, gap.proven) for gap in tables.gaps] == [("gr", 6, True)]
    assert "search" not in (tmp_path / "campaign.json").read_text()
    assert not tables.caveats


@pytest.mark.slow
def test_the_reference_time_can_be_raised_without_redoing_runs(tmp_path):
    own = rwa.generate("random:29:44", 500, load=150)
    assert bench(tmp_path, "gr", [own]).lower_bound.isna().all()
    rows = table(tmp_path / "runs.csv")
    assert not bench(tmp_path, "gr", [own], reference_time=0.002).proven.any()
    assert bench(tmp_path, "gr", [own], reference_time=60).proven.all()
    assert (table(tmp_path / "runs.csv"), len(table(tmp_path / "references.csv"))) == (rows, 1)
    with pytest.raises(InputError, match=r"--reference-time was 60\.0 and is now 1\.0"):
        bench(tmp_path, "gr", [own], reference_time=1)


@pytest.mark.slow
def test_methods_share_no_state_and_sets_have_one_order(cli):
    (cli.folder / "m.py").write_text(
        "import rwa_bench as rwa\nSETTINGS = {'method': 'gr'}\n"
        "def f(instance, run, **settings):\n    SETTINGS.update(settings)\n"
        "    open('orders', 'a').write(f'{list(set(instance.network.nodes))}\\n')\n"
        "    return rwa.solve(instance, SETTINGS['method'])"
    )
    cli("bench", "polska-50", "--methods", "m:f[method=ksp-ff],m:f", "--runs", 1, *QUICK)
    assert widths(cli.folder / "results") == [rwa.solve("polska-50", m).wavelengths for m in ("ksp-ff", "gr")]
    assert len(set((cli.folder / "orders").read_text().splitlines())) == 1
    (cli.folder / "m.py").write_text((cli.folder / "m.py").read_text() + "\n# edited")
    mixed = cli("bench", "polska-50", "--methods", "New=m:f", "--runs", 1, *QUICK).stderr
    assert "different versions of m.py were used by m:f[method=ksp-ff], m:f and by New" in mixed


def test_rgr_gets_the_time_of_a_gr_plus_that_was_run_earlier(tmp_path):
    bench(tmp_path, "gr+", time_limit=5)
    bench(tmp_path, "rgr", time_limit=5)
    assert json.loads((tmp_path / "campaign.json").read_text())["rgr_matches_gr_plus"] is True


def test_two_rows_for_one_run_are_refused(tmp_path):
    bench(tmp_path, "gr")
    rewrite(tmp_path / "runs.csv", change=lambda row: row.update(seed=1, wavelengths=int(row["seed"]) + 6))
    with pytest.raises(InputError, match="line 3: an earlier row gives another result"):
        bench(tmp_path, "gr")
