"""Pins and periods as planners write them, and as users' methods are told them."""

import runpy
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from oracles import is_valid, optimum_around_pins, overlap, planning_instance

import rwa_bench as rwa
from rwa_bench.instances.formats.stored.plain import plain_instance_text
from rwa_bench.instances.summary import summary

ROOT = Path(__file__).parents[2]
LINE = rwa.Network("abc", ["ab", "bc"])
PINS = "id,source,target,start,end,wavelength,path\n"


@pytest.fixture
def table(write):
    return lambda text, **options: rwa.read_instance(write("d.csv", text), network=LINE, **options)


@pytest.mark.parametrize("night", ["22:00,06:00", "22:00,30:00"])
def test_a_night_meets_the_next_morning(table, tmp_path, night):
    instance = table(f"source,target,start,end\na,b,{night}\na,b,05:00,09:00\n", period="24h")
    result = rwa.solve(instance)
    assert result.wavelengths == result.lower_bound == 2
    rwa.save(tmp_path / "plan.csv", instance, result)
    assert f"a,b,{night}," in (tmp_path / "plan.csv").read_text()
    with pytest.raises(rwa.CheckError, match="at time 05:00 of the period, after which the schedule repeats"):
        rwa.verify(instance, [(1, [0]), (1, [0])])


@pytest.mark.parametrize(
    ("text", "period", "length"),
    [
        ("start,end\na,b,22,6", 24, 24),
        ("start (h),end (h)\na,b,22,6", "1d", 24),
        ("start (h),end (h)\na,b,22,6", "2 weeks", 336),
        ("start,end\na,b,2027-03-01 22:00,2027-03-02 06:00", "7d", 604_800),
        ("start,end,duration\na,b,22:00,06:00,8h", 86_400, 86_400),
    ],
)
def test_the_period_is_in_the_unit_of_the_times(table, text, period, length):
    assert table(f"source,target,{text}", period=period).period == length


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,a,b,22:00,06:00,,", {}, "give --period 24h"),
        ("x,a,b,22,6,,", {"period": "24h"}, "plain numbers, so give --period as a number"),
        ("x,a,b,22:00,06:00,,", {"period": 24}, "needs a unit"),
        ("x,a,b,1,2,,", {"period": "-1"}, "positive length of time"),
        ("x,a,b,1,2,,", {"period": "3 years"}, "positive length of time"),
        ("x,a,b,1,2,,", {"period": True}, "positive length of time"),
        ("x,a,b,1,2,1,a > b\ny,a,c,2,3,1,a > b > c", {"keep": True}, "line 2 and line 3: pinned demands 'x' and 'y'"),
        ("x,a,b,22,30,1,a > b\ny,a,b,5,9,1,a > b", {"keep": True, "period": 24}, "line 2 and line 3: .* repeats"),
        ("x,a,c,1,2,1,a > b", {"keep": True}, "line 2: pinned demand 'x': the route ends at 'b'"),
        ("x,a,c,1,2,1,a > c", {"keep": True}, "line 2: .* no link from 'a' to 'c'"),
        ("x,a,b,1,2,3,a > b", {"keep": True, "wavelengths": 2}, "line 2: .* there are only 2"),
        ("x,a,b,1,2,0,a > b", {"keep": True}, "line 2: .* whole number from 1"),
        ("x,a,b,1,2,193100,a > b", {"keep": True}, "line 2: .* above the limit"),
        ("x,a,b,1,2,1,", {"keep": True}, "line 2: .* needs a wavelength and a path"),
    ],
)
def test_refusals_name_the_rows_and_the_option(table, text, options, message):
    with pytest.raises(rwa.InputError, match=message):
        table(PINS + text, **options)


def test_a_rejected_lightpath_of_a_volume_is_not_split_again(table, tmp_path, caplog):
    old = table("id,source,target,traffic\nx,a,b,250\n", capacity=100, wavelengths=2)
    rwa.save(path := tmp_path / "plan.csv", old, rwa.solve(old, "gr"))
    path.write_text(path.read_text() + "order#7,b,c,,,,,,,,150\n")
    new = rwa.read_instance(path, network=LINE, capacity=100, keep=True)
    assert [demand.id for demand in new.demands] == ["x#1", "x#2", "x#3", "order#7#1", "order#7#2"]
    assert len(new.pinned) == 2
    assert "are each one lightpath" in caplog.text


def test_a_plan_of_version_1_2_with_mixed_units_is_refused_with_a_way_out(table, write):
    old = table("source,target,start (h),duration (min)\na,b,8,30\n")
    path = write("plan.csv", "demand,source,target,start,end,wavelength,path,links,hops\nd0,a,b,8,8 + 30,1,a > b,0,1\n")
    assert rwa.verify(old, path) == 1
    with pytest.raises(rwa.InputError, match=r"line 2: .* different units, .* into the demand table"):
        rwa.read_instance(path, network=LINE, keep=True)
    kept = table("source,target,start (h),duration (min),wavelength,path\na,b,8,30,1,a > b\n", keep=True)
    assert (kept.demands, kept.pinned) == (old.demands, {"d0": (1, (0,))})


def test_a_pin_beyond_the_reach_is_refused(write):
    ring, plan = rwa.Network("abc", ["ab", "bc", "ca"]), write("d.csv", PINS + "x,a,c,1,2,1,a > b > c")
    with pytest.raises(rwa.InputError, match=r"line 2: .* 2 hops, above the limit of 1"):
        rwa.read_instance(plan, network=ring, keep=True, max_hops=1)


def test_without_keep_the_columns_are_ignored_with_a_warning(table, caplog):
    assert not table(PINS + "x,a,b,1,2,5,a > b").pinned
    assert "only with --keep" in caplog.text


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_with_added_rows_keeps_its_lightpaths_and_its_columns(table, tmp_path, suffix):
    rows = "#1,a,c,22:00,480,2,=Acme\nd3,b,c,05:00,60,1,\n7,a,b,,,1,\n"
    old = table("id,source,target,start,duration (min),count,customer\n" + rows.replace("#1", '"#1"'), period="24h")
    rwa.save(path := tmp_path / f"plan.{suffix}", old, plan := rwa.solve(old))
    if suffix == "csv":
        path.write_text(path.read_text() + ",a,b,23:00,01:00\n")
    else:
        (book := openpyxl.load_workbook(path))["lightpaths"].append([None, "a", "b", "23:00", "01:00"])
        book.save(path)
    new = rwa.read_instance(path, network=LINE, keep=True, period="24h")
    assert [d[:5] for d in new.demands[:-1]] == [d[:5] for d in old.demands]
    assert list(new.pinned.values()) == list(plan.lightpaths)
    assert new.columns == old.columns
    assert (result := rwa.solve(new)).status == "optimal"
    assert (result.wavelengths, list(result.lightpaths[:-1])) == (4, list(plan.lightpaths))


@pytest.mark.parametrize("seed", range(24))
def test_every_file_keeps_the_pins_and_the_period(tmp_path, seed):
    instance = planning_instance(seed)
    rwa.save(tmp_path / "i.json", instance)
    assert rwa.read_instance(tmp_path / "i.json").fingerprint == instance.fingerprint
    (tmp_path / "i.txt").write_text(plain_instance_text(instance))
    plain = rwa.read_instance(tmp_path / "i.txt")
    for instance_pair in zip(*([(a, b) for a in i.demands for b in i.demands] for i in (instance, plain)), strict=True):
        assert overlap(instance, *instance_pair[0]) == overlap(plain, *instance_pair[1])
    assert optimum_around_pins(plain) == optimum_around_pins(instance)


def test_the_stored_sample_opens():
    folder = ROOT / "tests" / "stored" / "planning"
    instance = rwa.read_instance(folder / "instance.json")
    assert (instance.period, len(instance.pinned)) == (86_400, 9)
    assert rwa.read_instance(folder / "plain.txt").pinned.keys() == {f"d{k}" for k in range(9)}
    assert rwa.verify(instance, folder / "solution.json") == rwa.verify(instance, folder / "plan.csv") == 4


def test_channels_are_not_renumbered_and_a_moved_pin_is_named():
    instance = rwa.Instance(LINE, [rwa.Demand("x", "a", "b"), rwa.Demand("y", "a", "b")], pinned={"x": (5, [0])})
    assert rwa.solve(instance).lightpaths == [(5, (0,)), (1, (0,))]
    assert rwa.solve(instance, lambda instance: [(5, [0]), (9, [0])]).wavelengths == 9
    ignoring = rwa.solve(instance, lambda instance: [(1, [0]), (2, [0])])
    assert "'x': it is pinned, and must keep wavelength 5" in ignoring.reason


@pytest.mark.parametrize("form", ["result", "list", "json", "csv"])
def test_a_start_may_cover_only_some_demands(tmp_path, form):
    whole = rwa.read_instance("polska-50")
    start = rwa.solve(part := replace(whole, demands=whole.demands[:45]), "search")
    rwa.save(path := tmp_path / f"start.{'csv' if form == 'csv' else 'json'}", part, start)
    given = {"result": start, "list": start.lightpaths}.get(form, path)
    result = rwa.solve(whole, "gr+[layers=1,patience=1]", start=given)
    assert result.status == "feasible"
    assert sum(a == b for a, b in zip(result.lightpaths, start.lightpaths, strict=False)) > 30


def test_a_generated_day_has_no_quiet_ends():
    day = rwa.generate("topohub:sndlib/polska", 2000, load=300, period="24h")
    at_midnight = sum(demand.end >= day.period for demand in day.demands)
    assert 250 < at_midnight < 350
    assert 280 < summary(day)["mean_simultaneous"] < 320


def test_the_example_heuristic_handles_both():
    longest_first = runpy.run_path(ROOT / "examples" / "longest_first.py")["longest_first"]
    # The shortest route in km has too many hops, and the route of fewest hops is too long.
    links = [tuple(ends) for ends in ("ab", "bc", "cd", "ae", "ed", "ad")]
    network = rwa.Network(list("abcde"), links, lengths=[1, 1, 1, 2, 2, 9])
    both_limits = rwa.Instance(network, [rwa.Demand("x", "a", "d")], max_hops=2, max_km=5)
    for instance in [*map(planning_instance, range(40)), both_limits]:
        result = rwa.solve(instance, longest_first)
        assert result.lightpaths, (instance.name, result.reason)
        assert is_valid(instance, result.lightpaths), instance.name


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
def test_the_example_program_handles_both(tmp_path):
    subprocess.run(["g++", "-o", tmp_path / "first_fit", ROOT / "examples" / "first_fit.cpp"], check=True)
    for instance in [each for each in map(planning_instance, range(40)) if not (each.max_km or each.wavelengths)]:
        (tmp_path / "i.txt").write_text(plain_instance_text(instance))
        done = subprocess.run([tmp_path / "first_fit", tmp_path / "i.txt", "1"], capture_output=True, check=True)
        (tmp_path / "s.txt").write_bytes(done.stdout)
        assert rwa.verify(instance, tmp_path / "s.txt") >= optimum_around_pins(instance)
