"""Each kind of caveat reaches the terminal and the page once, and the LaTeX tables whose figures it touches."""

import html
import json
import re
import shutil
import sys

import pytest
from campaign_tools import rewrite, table
from conftest import CommandLine

import rwa_bench as rwa
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.tables.all_tables import tables_of
from rwa_bench.campaign.tables.shown_tables import summary_table
from rwa_bench.report.latex_text import escaped

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="runs shell scripts")]

METHODS = """
import time, rwa_bench
def slow(instance, seed):
    time.sleep(0.7)
    return rwa_bench.solve(instance, "gr", seed=seed)
def picky(instance, seed):
    return None if seed == 2 else rwa_bench.solve(instance, "gr", seed=seed)
"""
EXPECTED = {
    "missing runs": "1 of the 31 runs",
    "unconfirmed": "hops.bound.json",
    "mixed versions": "different versions of m.py were used by Slow, m:picky and by New",
    "batches differ": "The runs of gr that a later command added",
    "unsolved": "m:picky on polska-50 (1 of 2 unsolved)",
    "late": "Slow on polska-50 (2 of 2 late)",
    "fewer instances": "Slow ran on only 1,",
    "uneven runs": "different numbers of runs",
    "unseeded": "the command of p has no {seed}",
    "CPU share": "gr+ on polska-50 (4.00 cores)",
    "untraced": "Slow on polska-50 (2 of 2 untraced)",
    "different limits": "m:picky, p, gr, gr+, New: none; search: 60 s",
    "target": "was passed to Slow, m:picky, New; but not to p, gr, gr+, search",
    "machines": "on a Dask cluster",
    "reach": "within 4 hops on hops",
    "open": "the true gap is at most that",
    "no bound": "leaves out 1 instance(s)",
    "solver's word": "The bounds of 1 instance(s)",
}


@pytest.fixture(scope="module")
def cli(tmp_path_factory):
    """In a folder whose campaign has every flaw."""
    cli = CommandLine(folder := tmp_path_factory.mktemp("flawed"))
    (folder / "m.py").write_text(METHODS)
    (folder / "p.sh").write_text("cat valid.txt")
    lines = (" ".join(map(str, (w, *links))) for w, links in rwa.solve("polska-50", "gr").lightpaths)
    (folder / "valid.txt").write_text("\n".join(lines))
    rwa.save(folder / "hops.json", rwa.generate("topohub:sndlib/polska", 10, name="hops", max_hops=4))
    methods = "Slow=m:slow[time_limit=0.1],m:picky,p,gr,gr+,search"
    cli("bench", "polska-50", "--program", "p=sh p.sh {plain}", "--methods", methods, "--runs", 2, "--no-report")
    (folder / "m.py").write_text(METHODS + "# edited")
    cli("bench", "polska-50", "--methods", "New=m:picky", "--runs", 1, "--no-report")
    cli(
        "bench",
        "polska-50",
        "hops.json",
        "ring16-1000-20",
        "above-bound-ring7-12",
        "--methods",
        "gr",
        "--runs",
        5,
        "--no-report",
    )

    def change(row):
        if (row["instance"], row["method"]) == ("polska-50", "gr") and int(row["seed"]) > 2:
            row.update(wavelengths=50, trace="")
        if row["method"] == "gr+":
            row.update(seconds=1, cpu_seconds=4)

    results = folder / "results"
    rewrite(results / "runs.csv", lambda row: (row["method"], row["seed"]) != ("search", "2"), change)
    (results / "solutions" / "hops.bound.json").unlink()
    manifest = json.loads((results / "campaign.json").read_text())
    manifest["machine"]["runs"] = "on a Dask cluster, whose machines may differ"
    (results / "campaign.json").write_text(json.dumps(manifest))
    return cli


def test_every_kind_is_said_once_and_in_the_tables_that_it_touches(cli):
    results, shown = cli.folder / "results", " ".join(cli("report", "results").stdout.split())
    found = tables_of(Folder.open(results)).caveats
    assert {caveat.kind for caveat in found} == EXPECTED.keys()
    marks = [caveat.mark for caveat in found if caveat.cells]
    assert len(set(marks)) == len(marks) and all(marks)
    page = html.unescape((results / "report.html").read_text(encoding="utf-8"))
    papers = {path.stem: path.read_text() for path in (results / "tables").glob("*.tex")}
    for kind, words in EXPECTED.items():
        assert any(words in caveat.text for caveat in found if caveat.kind == kind), (kind, found)
        assert shown.count(words) == page.count(words) == 1, kind
        assert (escaped(words) in papers["summary"]) == (kind not in ("unseeded", "target")), kind
        assert escaped(words) not in papers["instances"], kind
    assert [kind for kind in ("late", "CPU share", "untraced") if escaped(EXPECTED[kind]) in papers["comparison"]] == [
        "late"
    ]


def test_a_caveat_marks_only_the_figures_that_it_touches_and_the_files_have_their_words(cli):
    results = cli.folder / "results"
    cli("report", "results")
    tables = tables_of(Folder.open(results))
    kinds, summary = {caveat.mark: caveat.kind for caveat in tables.caveats}, summary_table(tables, "page")
    marked = {
        (row[0].text, heading.text): {kinds[mark] for mark in entry.marks}
        for row in summary.sections[0].rows
        for heading, entry in zip(summary.headings, row, strict=True)
    }
    assert marked["New", "at best known"] == {"uneven runs"}
    assert "CPU share" in marked["gr+", "to best (s)"] - marked["gr+", "mean gap %"]
    assert "CPU share" in marked["Slow", "mean gap %"]  # the clock ends its runs
    gaps, summary = (
        {row["method"]: row["caveats"] for row in reversed(table(results / name))}
        for name in ("gaps.csv", "summary.csv")
    )
    assert re.fullmatch(r"2 of 2 late, 2 run\(s\), 0\.\d\d cores, 2 of 2 untraced", gaps["Slow"])
    assert summary["p"] == "only 1 of 4 instances, uneven runs, unseeded"


def test_unseeded_runs_give_no_p_value_of_their_own(cli, tmp_path):
    for name in ("valid.txt", "p.sh"):
        shutil.copy(cli.folder / name, tmp_path)
    options = ["--methods", "p,search", "--runs", 10, "--time-limit", 5]
    CommandLine(tmp_path)("bench", "polska-50", "--program", "p=sh p.sh {plain}", *options)
    page = (tmp_path / "results" / "report.html").read_text(encoding="utf-8").partition("Are the gains real")[2]
    assert re.findall(r'data-h="(.*?)".*?>(.*?)<', page) == [("pairs", "10"), ("saved", "1.00"), ("gain %", "14.3")]


def test_a_solution_that_was_cut_is_in_every_rendering(tmp_path):
    (tmp_path / "m.py").write_text("import rwa_bench\ndef f(i): return rwa_bench.solve('polska-50', 'gr').lightpaths")
    shown = CommandLine(tmp_path)("bench", "polska-50", "--wavelengths", 3, "--methods", "m:f", "--runs", 1).stdout
    files = [tmp_path / "results" / name for name in ("report.html", "tables/summary.tex", "tables/gaps.tex")]
    assert all(
        "(1 of 1 cut)" in " ".join(text.split())
        for text in (shown, *(file.read_text(encoding="utf-8") for file in files))
    )
