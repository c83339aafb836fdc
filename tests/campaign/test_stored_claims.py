"""A report believes checked files, not rows, and a damaged folder resumes with what is left."""

import json
import os
import shutil

import pytest
from campaign_tools import QUICK, rewrite, table, widths

import rwa_bench as rwa
from rwa_bench import CheckError, InputError


def bench(folder, **options):
    return rwa.bench(["polska-50"], ["gr"], out=folder, **{"runs": 3, "report": False, **options})


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    bench(folder := tmp_path_factory.mktemp("original"))
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "results")


def test_a_row_cannot_raise_the_optimum(cli, folder):
    rewrite(folder / "references.csv", change=lambda row: row.update(wavelengths=7, lower_bound=7))
    finished = cli("report", folder, status=1)
    assert "proven" not in finished.stdout
    assert "FALSE BOUND: W >= 7 is claimed, but a checked solution has W = 6" in finished.stderr


def test_a_row_cannot_claim_more_than_its_stored_solution(folder):
    rewrite(folder / "runs.csv", change=lambda row: row.update(wavelengths=6))
    with pytest.raises(CheckError, match=r"polska-50.gr.json: it has W = 7, but a row of this method claims W = 6"):
        bench(folder)


@pytest.mark.parametrize(("lost", "optimum"), [("bound", "? to 6"), ("reference", "6 to 7")])
@pytest.mark.slow
def test_nothing_is_proven_without_its_file_until_a_resume_restores_that(cli, folder, lost, optimum):
    (folder / "solutions" / f"polska-50.{lost}.json").write_bytes(b"")
    finished = cli("report", folder)
    assert optimum in finished.stdout
    assert f"polska-50.{lost}.json" in finished.stderr
    assert [gap["proven"] for gap in table(folder / "gaps.csv")] == ["false"]
    assert "Not all of the rows can be confirmed" in (folder / "report.html").read_text(encoding="utf-8")
    assert list(bench(folder).proven) == [True]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("bound", lambda record: record.update(weights=[0] * len(record["weights"])), "proves only 1"),
        ("reference", lambda record: [each.update(wavelength=6) for each in record["lightpaths"]], "both use"),
        ("gr", lambda record: [each.update(wavelength=7) for each in record["lightpaths"]], "both use"),
    ],
)
def test_a_false_file_stops_even_a_campaign_without_a_report(folder, name, change, message):
    path = folder / "solutions" / f"polska-50.{name}.json"
    change(record := json.loads(path.read_text()))
    path.write_text(json.dumps(record))
    with pytest.raises(CheckError, match=f"(?s){name}.json: INVALID: .*{message}"):
        bench(folder)


def test_a_report_says_that_runs_are_missing(cli, folder):
    rewrite(folder / "runs.csv", keep=lambda row: row["seed"] != "3")
    assert "1 of the 3 runs are missing" in cli("report", folder).stderr
    assert "1 of the 3 runs are missing" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("damage", "kept"),
    [
        (lambda lines: b"", 0),
        (lambda lines: b"\0" * 500, 0),
        (lambda lines: lines[0][:20], 0),
        (lambda lines: b"".join(lines) + b"\0" * 99, 3),
        (lambda lines: b"".join(lines[:3]) + lines[3][:-9] + b"\xc3" + b"\0" * 99, 2),
        (lambda lines: b"".join(lines[:2]) + b"\0" * 30 + lines[2][30:] + lines[3], 2),
    ],
)
@pytest.mark.slow
def test_a_campaign_resumes_after_a_power_cut(folder, original, damage, kept):
    (folder / "runs.csv").write_bytes(damage((folder / "runs.csv").read_bytes().splitlines(keepends=True)))
    bench(folder)
    assert widths(folder) == widths(original)
    assert sum(row in table(original / "runs.csv") for row in table(folder / "runs.csv")) == kept


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("name", ["gaps.csv", "plots/gaps.svg", "plots/gaps.pdf"])
def test_a_failed_write_names_its_file(folder, name):
    (folder / "plots").mkdir()
    (folder / name).unlink(missing_ok=True)
    (folder / name).symlink_to("/dev/full")
    with pytest.raises(InputError, match=f"{name}: cannot be written: No space"):
        bench(folder, report=True)


def test_a_file_name_does_not_become_a_folder(cli):
    assert "needs a folder's name" in cli("bench", "polska-50", *QUICK, "--out", "manifest.xlsx", status=2).stderr
    assert not list(cli.folder.iterdir())
