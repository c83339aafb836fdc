"""Links that differ in their channels, and links that are down."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import highspy
import openpyxl
import pytest
from approaches import from_a_poor_start
from hypothesis import given
from hypothesis import strategies as st
from oracles import fibre_instance, is_valid, optimum_of

import rwa_bench as rwa
from rwa_bench.instances.channels import merged_ranges, parse_channels, shown_channels
from rwa_bench.instances.formats.stored.plain import plain_instance_text
from rwa_bench.methods.built_in.export import export_model

TRIANGLE = 'id,source,target,channels\nF1,Ash,Birch,2\nF2,Birch,Cedar,"1-2, 4"\nF3,Cedar,Ash,\n'
PLAN = """demand,source,target,wavelength,path
x,Ash,Birch,1,Ash > Birch
y,Ash,Birch,2,Ash > Birch
z,Birch,Cedar,1,Birch > Cedar
"""


@pytest.fixture
def read(write):
    def read(demands=PLAN, links=TRIANGLE, **options):
        return rwa.read_instance(write("d.csv", demands), network=write("l.csv", links), **options)

    return read


def column(path, heading):
    with path.open(newline="", encoding="utf-8") as file:
        return [row[heading] for row in csv.DictReader(file)]


@pytest.mark.parametrize("first", [0, 15])
def test_no_bound_exceeds_the_optimum_and_no_method_takes_a_channel_that_is_not_there(first):
    for seed in range(first, first + 15):
        optimum = optimum_of(instance := fibre_instance(seed))
        online = ("sp-ff", "random-fit", "shadow-price") if instance.wavelengths else ()
        for method in ("auto", "cpsat", "search[iterations=200]", "gr+", "ksp-ff", "bfd+", *online):
            result = rwa.solve(instance, method, seed=seed)
            assert is_valid(instance, result.lightpaths), (seed, method, result.reason)
            assert (result.lower_bound or 0) <= optimum <= result.cost
            assert result.cost == optimum or method not in ("auto", "cpsat")


def test_unlike_channels_are_not_taken_for_alike():
    """Only the higher channel serves the long demand, which an order of the layers would put first."""
    network, demands = rwa.Network("abc", ["ab", "bc"]), [rwa.Demand("long", "a", "c"), rwa.Demand("short", "a", "b")]
    instance = rwa.Instance(network, demands, wavelengths=3, channels=[[(1, 1), (3, 3)], [(2, 3)]])
    for method in ("ilp", "cpsat"):
        assert from_a_poor_start(instance, method, 1).lightpaths == [(3, (0, 1)), (1, (0,))]


def test_every_stored_form_has_the_channels_and_an_exported_model_the_optimum(tmp_path):
    for seed in range(12):
        instance = fibre_instance(seed)
        rwa.save(path := tmp_path / "i.json", instance)
        assert rwa.read_instance(path).fingerprint == instance.fingerprint
        assert json.loads(path.read_text())["format"] == "rwa-instance/4" or not instance.channels
        rwa.save(path := tmp_path / "s.json", instance, rwa.solve(instance))
        assert rwa.verify(instance, path) == (optimum := optimum_of(instance))
        if instance.objective.is_implied and not instance.warm_up:
            (path := tmp_path / "i.txt").write_text(plain_instance_text(instance))
            assert optimum_of(rwa.read_instance(path)) == optimum
        if (
            len(instance.unroutable) + (instance.warm_up or 0)
            < len(instance.demands)
            > len(instance.pinned) + len(instance.unroutable)
        ):
            export_model(instance, path := tmp_path / "m.mps")
            solver = highspy.Highs()
            solver.silent(), solver.readModel(str(path)), solver.run()
            assert solver.getObjectiveValue() == pytest.approx(float(optimum))


def test_a_certificate_holds_only_for_its_own_fibres(read):
    demands = "source,target,count\nAsh,Birch,6"
    narrow, wide = read(demands, channels=True, down="F3"), read(demands, wavelengths=4, down="F3")
    assert (narrow.wavelengths, rwa.bound(narrow).value, rwa.bound(wide).value) == (4, 4, 2)
    with pytest.raises(rwa.CheckError, match="proves only 2"):
        rwa.verify(wide, rwa.bound(narrow))
    with pytest.raises(rwa.CheckError, match="proves only"):
        rwa.verify(read(demands), rwa.bound(read(demands, down="F3")))


def test_a_users_method_sees_every_link_and_is_held_to_its_channels(read):
    instance = read("source,target\nAsh,Birch", channels=True, down="F3")
    assert "is down" in rwa.solve(instance, lambda seen: [(1, [2, 1])]).reason
    assert "does not offer wavelength 3" in rwa.solve(instance, lambda seen: [(3, [0])]).reason
    assert rwa.solve(instance, lambda seen: [(9, [0])]).lightpaths[0].wavelength in (1, 2)
    assert instance.routes(instance.demands[0], 5) == ((0,),)

    @rwa.online
    def look(request, state):
        assert state.free.astype(int).tolist() == [[1, 1, 0, 0], [1, 1, 0, 1], [0, 0, 0, 0]]
        return 2, state.routes(request, 5)[-1]

    assert rwa.solve(instance, look).lightpaths == [(2, (0,))]


def test_a_cut_moves_only_the_lightpaths_that_crossed_it(read, tmp_path):
    instance = read(PLAN + "new,Cedar,Ash,,\n", keep=True, channels=True, down="Birch - Ash", wavelengths=2)
    assert list(instance.pinned) == ["z"]
    rwa.save(plan := tmp_path / "plan.csv", instance, result := rwa.solve(instance))
    assert sorted(column(plan, "change")[:2]) == ["lost", "moved"] and column(plan, "change")[2:] == ["kept", "new"]
    rwa.save(book := tmp_path / "plan.xlsx", instance, result)
    assert [row[3:6] for row in openpyxl.load_workbook(book)["links"].values] == [
        ("peak_load", "channels", "blocks"),
        (0, 0, 0),
        (2, 2, 1),
        (2, 2, 1),
    ]
    again = rwa.read_instance(plan, network=tmp_path / "l.csv", keep=True)
    assert again.links_down == {0} and not rwa.read_instance(plan, network=tmp_path / "l.csv", down="none").links_down


def test_a_start_that_crosses_a_cut_is_repaired(read, tmp_path):
    whole = read("source,target\nAsh,Birch\nBirch,Cedar")
    result = rwa.solve(whole, "gr+", start=[(1, [0]), (1, [1])], down=0)
    rwa.save(plan := tmp_path / "plan.csv", read("source,target\nAsh,Birch\nBirch,Cedar", down=0), result)
    assert (column(plan, "change"), column(plan, "path")[0]) == (["moved", "kept"], "Ash > Cedar > Birch")


def test_a_demand_without_a_route_is_rejected_with_that_reason(read, tmp_path):
    demands = "id,source,target,value\nfar,Ash,Birch,2.5\nnear,Birch,Cedar,4"
    for options, reason in (
        ({"down": ["F1", "F3"]}, "2 link(s) down"),
        ({"down": "F1", "max_hops": 1}, "within 1 hop"),
    ):
        with pytest.raises(rwa.InputError, match=r"line 2: .*no route .* --reject"):
            read(demands, **options)
        result = rwa.solve(instance := read(demands, wavelengths=1, **options))
        assert (result.status, result.cost) == ("optimal", 2.5)
        rwa.save(plan := tmp_path / "plan.csv", instance, result)
        assert reason in column(plan, "blocked_at")[0]
    dark = read(demands, wavelengths=1, down=[0, 1, 2])
    assert {(each.status, each.cost) for each in (rwa.solve(dark, m) for m in ("auto", "gr+", "sp-ff+"))} == {
        ("optimal", 6.5)
    }


def test_a_link_is_named_by_its_ends_its_id_or_its_number(read):
    demands, links = "source,target\nAsh,Birch", "id,source,target,km\n1,Ash,Birch,20\n7,Ash,Birch,80\n9,Birch,Cedar,5"

    def down(name, **options):
        return sorted(read(demands, links, down=name, **options).links_down)

    assert [down(name) for name in ("cedar-birch", "7", "0", "id:1", "number:1", "Ash > Birch [80 km]")] == [
        [2],
        [1],
        [0],
        [0],
        [1],
        [1],
    ]
    assert down("Birch > Cedar", directed=True) == down("9", directed=True) == [4, 5]
    for name, cause in (
        ("Ash > Birch", r"several links; name one, as in 'Ash > Birch \[1\]', 'Ash > Birch \[7\]'"),
        ("1", "write id:1 or number:1"),
        ("Ash > Cedar", "no such link"),
        ("3", "no such link"),
    ):
        with pytest.raises(rwa.InputError, match=cause):
            down(name)


@pytest.mark.parametrize(
    ("links", "options", "message"),
    [
        ("source,target\nAsh,Birch\nBirch,Cedar", {}, "--channels needs a column"),
        (TRIANGLE.replace('"', ""), {}, "line 3: .* in quotes"),
        (TRIANGLE.replace("1-2, 4", "4-1"), {}, "line 3: 4 to 1 is no range"),
        (TRIANGLE.replace("1-2, 4", "C band"), {}, "line 3: the channels 'C band'"),
        (
            TRIANGLE.replace("1-2, 4", "2-4"),
            {"keep": True},
            "line 4: pinned demand 'z': .* does not offer wavelength 1",
        ),
        (TRIANGLE, {"objective": "max-load"}, "rejects no demand"),
        (TRIANGLE, {"wavelengths": 20_000}, "at most 10,000"),
    ],
)
def test_channels_that_cannot_be_used_are_refused(read, links, options, message):
    with pytest.raises(rwa.InputError, match=message):
        read(links=links, channels=True, **options)


@given(st.sets(st.integers(1, 12)))
def test_channels_are_read_as_they_are_shown(channels):
    ranges = merged_ranges([(channel, channel) for channel in channels])
    assert parse_channels(str(shown_channels(ranges))) == ranges
    assert {channel for first, last in ranges for channel in range(first, last + 1)} == channels


def test_the_stored_files_open():
    folder = Path(__file__).parents[1] / "stored" / "fibres"
    instance = rwa.read_instance(folder / "instance.json")
    assert (instance.links_down, optimum_of(instance)) == ({0}, 1)
    assert [rwa.verify(instance, folder / name) for name in ("solution.json", "plan.csv", "plan.xlsx")] == [1] * 3
    assert optimum_of(rwa.read_instance(folder / "instance.txt")) == 1
    for name in ("plan.csv", "plan.xlsx"):
        again = rwa.read_instance(folder / name, network=folder / "links.csv")
        assert again.fingerprint == replace(instance, pinned={}).fingerprint


def test_a_plan_on_an_upgraded_network_says_what_is_lost_and_which_options_hold(cli, tmp_path):
    (tmp_path / "d.csv").write_text("id,source,target,value\na,A,B,9\nb,A,B,2.5\nc,A,B,0.25\n")
    for name, channels in (("one.csv", 1), ("two.csv", 2)):
        (tmp_path / name).write_text(f"from,to,channels\nA,B,{channels}\nB,C,1\n")
    first = cli("solve", "d.csv", "--network", "one.csv", "--channels", "--reject", "--down", "1", "--out", "p.xlsx")
    assert "have a total value of 2.75." in first.stdout
    assert "--down takes out B - C" in first.stderr and "a table holds no certificate" in first.stderr
    links = openpyxl.load_workbook(tmp_path / "p.xlsx")["links"]
    assert [row[-2:] for row in links.values] == [("blocks", "blocked_value"), (2, 2.75), (0, 0)]
    again = cli("solve", "p.xlsx", "--network", "two.csv", "--keep", "--wavelengths", "2")
    assert "rejected = 0.25, optimal" in again.stdout
    assert again.stderr.count("--wavelengths") == 1 and "made with --wavelengths 1, but" in again.stderr
