"""Outside programs, well-behaved and not."""

import itertools
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from campaign_tools import QUICK, is_working, table, wait_until, widths
from oracles import VARIANTS, overlap, random_instance

import rwa_bench as rwa
from rwa_bench import InputError
from rwa_bench.instances.formats.stored.plain import plain_instance_text
from rwa_bench.methods.choice import choose
from rwa_bench.methods.users.programs import check_executable, parse_programs

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="runs shell scripts")]

EXAMPLE = Path(__file__).parents[2] / "examples" / "first_fit.cpp"
JAVA = """
public class Main {
    public static void main(String[] arguments) throws Exception {
        System.out.print(java.nio.file.Files.readString(java.nio.file.Path.of(Helper.FILE())));
    }
}
class Helper { static String FILE() { return "valid.txt"; } }
"""
# Each is a script that is given the solution's path. MARK is in the command line of all that it starts.
BADLY_BEHAVED = {
    "crash": (
        "echo one >&2; echo 'the last words' >&2; exit 3",
        "exited with status 3; its error output ends: one | the last",
    ),
    "on-stdout": ("echo no licence; exit 1", "exited with status 1; its standard output ends: no licence"),
    "half-written": ("cat valid.txt > $1; sleep 0.3; head -c 99 valid.txt > $1; sleep MARK", None),
    "spoilt": ("cat valid.txt > $1; sleep 0.1; head -3 valid.txt > $1", "3 lightpaths for 50 demands"),
    "segfault": ("cat valid.txt > $1; kill -SEGV $$", "killed by SIGSEGV"),
    "suicide": ("kill 0", "killed by SIGTERM"),
    "silent": ("true", "status 0, and wrote no solution"),
    "rubbish": ("echo 1 2 x > $1", "line 1: expected 'wavelength link link ...', not '1 2 x'"),
    "binary": ("head -c 999 /bin/sh > $1", "left an invalid solution"),
    "clashing": ("sed 's/^[0-9]*/1/' valid.txt > $1", "both use wavelength 1"),
    "short": ("head -3 valid.txt > $1", "3 lightpaths for 50 demands"),
    "pipe": ("mkfifo $1", "wrote no solution"),
    "hang": ("sleep MARK", "ended at its time limit, and wrote no solution"),
    "deaf": ("trap '' TERM; sleep MARK & sleep MARK", "ended at its time limit"),
    "flood": ("yes MARK > $1", "ended after writing over 16 MB"),
    "noisy": ("yes MARK | head -c 30000000 | tee /dev/stderr; cat valid.txt > $1", None),
    "daemon": ("(setsid sleep MARK &); sleep MARK & cat valid.txt > $1", None),
    "forking": ("cat valid.txt > $1; while :; do sleep MARK & sleep 0.01; done", None),
    "polite": ("(trap 'sleep 0.1; cat valid.txt > $1; exit' TERM; sleep MARK & wait); true", None),
}


@pytest.fixture
def folder(cli):
    """With a valid solution of polska-50 that has W = 7."""
    lines = (" ".join(map(str, (w, *links))) for w, links in rwa.solve("polska-50", "gr").lightpaths)
    (cli.folder / "valid.txt").write_text("\n".join(lines))
    return cli.folder


def marked_processes(mark):
    return [p for p in psutil.process_iter(["cmdline"]) if mark in (p.info["cmdline"] or ()) and is_working(p)]


def test_each_misbehaviour_gives_a_clear_row_and_leaves_no_process(cli, folder):
    programs, mark = [], "600.25"
    for name, (script, _) in BADLY_BEHAVED.items():
        (folder / f"{name}.sh").write_text(script.replace("MARK", mark))
        programs += ["--program", f"{name}=sh {name}.sh {{solution}} {{plain}}"]
    programs += ["--program", f"printing=sh -c 'yes {mark}' {{plain}}"]
    methods = ",".join([*BADLY_BEHAVED, "printing"])
    cli(
        "bench",
        "polska-50",
        *programs,
        "--methods",
        methods,
        "--runs",
        1,
        "--time-limit",
        1,
        "--jobs",
        2,
        *QUICK,
        status=1,
    )
    rows = {row["method"]: row for row in table(folder / "results" / "runs.csv")}
    for name, (_, reason) in BADLY_BEHAVED.items():
        assert (rows[name]["status"], rows[name]["wavelengths"]) == (("error", "") if reason else ("feasible", "7")), (
            rows[name]
        )
        assert (reason or "") in rows[name]["reason"]
    assert "MB to standard output" in rows["printing"]["reason"]
    assert not marked_processes(mark)


def test_a_cpp_and_a_shell_program_are_resumed_after_a_kill_and_guarded_by_check(cli, folder):
    compiler = shutil.which("c++") or pytest.skip("needs a C++ compiler")

    def build(source):
        (folder / "first_fit.cpp").write_text(source)
        subprocess.run([compiler, "-Wall", "-Werror", "-o", "first_fit", "first_fit.cpp"], cwd=folder, check=True)

    build(EXAMPLE.read_text())
    (folder / "slow.sh").write_text('sleep 0.2501; ./first_fit "$1" "$2" > "$3"')
    programs = ["--program", "cpp=./first_fit {plain} {seed}", "--program", "sh=sh slow.sh {plain} {seed} {solution}"]
    command = [
        "bench",
        "polska-50",
        "geant-70",
        *programs,
        "--methods",
        "cpp,sh,cpp+",
        "--runs",
        4,
        "--jobs",
        2,
        *QUICK,
    ]
    process, runs = cli.start(*command), folder / "results" / "runs.csv"
    wait_until(lambda: runs.exists() and runs.read_text().count("\n") > 6 and marked_processes("0.2501"))
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGKILL)
    process.communicate()
    wait_until(lambda: not any(map(is_working, children)))
    kept = table(runs)
    cli(*command)
    found = widths(runs.parent)
    assert all(row in table(runs) for row in kept)
    assert (len(found), found[:4], found[12:16]) == (24, found[4:8], found[16:20])
    assert sum(found[8:12] + found[20:]) < sum(found[:4] + found[12:16])
    assert "passed: 24 runs, nothing changed" in cli("check", "results", "--jobs", 2).stdout
    build(EXAMPLE.read_text().replace("size_t layer = 0;", "size_t layer = layers.size();"))
    refusal = cli(*command, status=2).stderr
    assert all(f"the code of {name!r} has changed in first_fit" in refusal for name in ("cpp", "cpp+"))
    assert "the code of 'sh' has changed" in refusal
    (elsewhere := folder / "elsewhere").mkdir()
    assert "WORSE   sh on polska-50" in type(cli)(elsewhere)("check", "../results", "--jobs", 2, status=1).stdout


def test_a_java_program_and_its_other_classes(cli, folder):
    compiler = shutil.which("javac") or pytest.skip("needs Java")
    command = [
        "bench",
        "polska-50",
        "--program",
        "j=java -cp classes Main {plain}",
        "--methods",
        "j",
        "--runs",
        1,
        *QUICK,
    ]
    for source, status in ((JAVA, 0), (JAVA.replace('"valid', '"./valid'), 2)):
        (folder / "Main.java").write_text(source)
        subprocess.run([compiler, "-d", "classes", "Main.java"], cwd=folder, check=True)
        finished = cli(*command, status=status)
    assert (widths(folder / "results"), "changed in classes/Helper.class" in finished.stderr) == ([7], True)


def test_a_program_and_a_sent_function_run_on_a_dask_cluster(folder, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.chdir(folder)
    methods, programs = {"Cat": "cat", "Sent": lambda i: rwa.solve(i, "gr")}, {"cat": "sh -c 'cat valid.txt' {plain}"}
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **options) as cluster:
        where = {"scheduler": cluster.scheduler_address, "out": "o", "report": False, "reference_time": 0}
        assert list(rwa.bench("polska-50", methods, programs=programs, runs=2, **where).w_mean) == [7, 7]


def test_placeholders_and_names_stay_single_arguments_and_report_runs_nothing(cli, folder):
    name = "--help; $(touch hacked) {seed}"
    rwa.save(
        folder / "i.json", rwa.Instance((polska := rwa.read_instance("polska-50")).network, polska.demands, name=name)
    )
    (folder / "p.py").write_text(
        "import json, sys\nseen = [json.load(open(sys.argv[1]))['name'], *sys.argv[2:]]\n"
        "print(json.dumps(seen), file=open('seen.json', 'a'))\n"
        "rows = [list(map(int, line.split())) for line in open('valid.txt')]\n"
        "lightpaths = [{'wavelength': w, 'links': links} for w, *links in rows]\n"
        "print(json.dumps({'status': 'optimal', 'lower_bound': 7, 'lightpaths': lightpaths}))"
    )
    program = (
        f"p={sys.executable} p.py {{instance}} 's={{seed}} t={{time_limit}}' {{iterations}} {{k}} {{{{k}}}} $HOME *"
    )
    cli(
        "bench",
        "i.json",
        "--program",
        program,
        "--methods",
        "P=p[k=a b|{seed}]",
        "--runs",
        1,
        "--time-limit",
        30,
        *QUICK,
    )
    seen = [json.loads(line) for line in (folder / "seen.json").read_text().splitlines()]
    assert seen == [[name, "s=1 t=30", "0", k, "{k}", "$HOME", "*"] for k in ("a b", "{seed}")]
    rows = table(folder / "results" / "runs.csv")
    assert [(row["method"], row["status"], row["lower_bound"]) for row in rows] == [
        ("P[k=a b]", "feasible", ""),
        ("P[k={seed}]", "feasible", ""),
    ]
    (folder / "seen.json").unlink()
    cli("drop", "results", "P[k=a b]")
    cli("report", "results")
    assert not (folder / "seen.json").exists()
    assert not (folder / "hacked").exists()


def test_time_and_memory_include_its_children(cli, folder):
    (folder / "child.py").write_text(
        "import time\nheld = b'x' * 2**26\nwhile time.process_time() < 0.3: pass\ntime.sleep(0.5)"
    )
    (folder / "two.sh").write_text(f"{sys.executable} child.py & {sys.executable} child.py; wait; cat valid.txt")
    programs = ["--program", "two=sh two.sh {plain}", "--program", "idle=sh -c 'sleep 0.1; cat valid.txt' {plain}"]
    cli("bench", "polska-50", *programs, "--methods", "two,idle", "--runs", 1, *QUICK)
    two, idle = (
        {key: float(row[key]) for key in ("cpu_seconds", "memory_mb")} for row in table(folder / "results" / "runs.csv")
    )
    assert two["cpu_seconds"] > 0.55 > 5 * idle["cpu_seconds"]
    assert 200 > two["memory_mb"] > 128 > 10 * idle["memory_mb"]


def test_solve_verify_and_info_take_the_plain_formats(cli, folder):
    assert "W = 7" in cli("solve", "polska-50", "--program", "p=sh -c 'cat valid.txt' {plain}").stdout
    cli("info", "polska-50", "--out", "plain.txt")
    assert (folder / "plain.txt").read_text().startswith("12 18 50 0 0 0\n")
    assert "valid solution: W = 7" in cli("verify", "plain.txt", "valid.txt").stdout


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_plain_ranges_meet_exactly_where_demands_overlap(variant):
    instance = random_instance(1, variant, demands=(25, 25))
    ranges = [tuple(map(int, line.split()[2:])) for line in plain_instance_text(instance).splitlines()[-25:]]
    for (a, (first_a, last_a)), (b, (first_b, last_b)) in itertools.product(
        zip(instance.demands, ranges, strict=True), repeat=2
    ):
        assert overlap(instance, a, b) == (first_a <= last_b and first_b <= last_a)


@pytest.mark.parametrize(
    ("definition", "method", "message"),
    [
        ("./p {plain}", "p", "expected NAME=COMMAND"),
        ("gr=./p {plain}", "gr", "a method of that name"),
        ("p=sh '{plain}", "p", "No closing quotation"),
        ("p=sh {plain} > {solution}", "p", "no shell runs it"),
        ("p=sh {plain} {sead}", "p", "has {sead}, so give that"),
        ("p=sh {plain}", "p[k=1]", "no place for a parameter {k}"),
        ("p=./nonesuch {plain}", "p", "'./nonesuch' is not an executable file"),
    ],
)
def test_a_command_that_cannot_work_is_bad_usage(definition, method, message):
    with pytest.raises(InputError, match=message):
        check_executable(choose(method, parse_programs([definition])).method.user_code.program)


def test_debug_shows_all_of_both_outputs(cli):
    program = "p=sh -c 'seq 1000 3000; seq 5000 7000 >&2; exit 1' {plain}"
    brief, whole = (
        cli("solve", "polska-50", "--program", program, *more, status=1).stderr for more in ([], ["--debug"])
    )
    assert [number in brief for number in ("1000", "3000", "5000", "7000")] == [False, True, False, True]
    assert all(f"\n{number}\n" in whole for number in (*range(1000, 3001), *range(5000, 7001)))
