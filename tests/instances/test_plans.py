"""A plan that comes back, and sheets as planners write them. tests/cases/plans has the invented samples."""

import csv
import datetime
import json
import logging
from pathlib import Path

import openpyxl
import pytest
import xlwt
from plan_draws import go_round

import rwa_bench as rwa

CASES = Path(__file__).parents[1] / "cases" / "plans"
LINE = CASES / "line.csv"


def read(source, network=LINE, **options):
    return rwa.read_instance(
        CASES / source, network=CASES / network if isinstance(network, str) else network, **options
    )


def optimum(instance):
    result = rwa.solve(instance)
    assert result.status == "optimal"
    return result.cost


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def append(path, row):
    if path.suffix == ".csv":
        return path.write_text(path.read_text("utf-8") + ",".join(row) + "\n", "utf-8")
    book = openpyxl.load_workbook(path)
    book["lightpaths"].append(row)
    return book.save(path)


@pytest.fixture
def planned(tmp_path):
    def planned(source, name="plan.csv", **options):
        rwa.save(path := tmp_path / name, instance := read(source, **options), rwa.solve(instance, "search"))
        return path

    return planned


@pytest.fixture
def sheet(write):
    return lambda text, **options: read(write("sheet.csv", text), **options)


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_every_plan_comes_back_after_its_tables_are_shuffled(tmp_path, first):
    assert sum(go_round(seed, tmp_path)["the same"] for seed in range(first, first + 20)) > 30


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_plan_brings_its_period_and_the_command_line_wins(planned, caplog, name):
    caplog.set_level(logging.INFO, "rwa_bench")
    append(plan := planned("night.csv", name, period="24h", max_hops=2), ["new", "Birch", "Cedar", "02:00", "03:00"])
    instance = read(plan, keep=True)
    night, _, new = rwa.solve(instance).lightpaths
    assert (instance.period, instance.max_hops) == (86_400, 2) and night.wavelength != new.wavelength
    assert "own options apply" in caplog.text and "--period 24h --max-hops 2" in caplog.text
    assert read(plan, keep=True, period="1d").period == 86_400 and "win" not in caplog.text
    assert read(plan, intervals="half-open").intervals == "half-open" and "made without --intervals" in caplog.text
    assert read(plan, keep=True, period="7d").period == 7 * 86_400
    assert "made with --period 24h, but the options that were given win" in caplog.text


def test_a_workbook_of_version_1_2_brings_the_options_on_its_summary():
    folder = CASES.parents[1] / "stored" / "plans"
    instance = read(folder / "night-1.2.xlsx", keep=True)
    assert (instance.period, instance.max_hops, instance.wavelengths, len(instance.pinned)) == (86_400, 2, 2, 2)


def test_rows_that_disagree_on_the_options_are_refused(planned):
    plan = planned("night.csv", period="24h")
    plan.write_text(plan.read_text().replace("period=24h", "period=7d", 1))
    with pytest.raises(rwa.InputError, match="lines 2 and 3 differ in the cell 'plan_options'"):
        read(plan)
    plan.write_text(plan.read_text().replace("period=7d", "perod=24h"))
    with pytest.raises(rwa.InputError, match=r"line 2: .*'perod' is no option of a plan \(did you mean 'period'"):
        read(plan)


def test_each_row_of_a_plan_is_one_lightpath(planned, sheet, caplog):
    plan = planned("traffic.csv", capacity=100)
    assert [optimum(read(plan, capacity=each, keep=keep)) for each in (100, 10, 400) for keep in (None, True)] == [
        3
    ] * 6
    assert "have too few for their traffic" in caplog.text
    with pytest.raises(rwa.InputError, match=r"line 2: .*a pinned row is one lightpath, not 3"):
        sheet("id,source,target,traffic,wavelength,path\nx,Ash,Birch,250,1,Ash > Birch", capacity=100, keep=True)
    sheet("source,target,traffic,value\nAsh,Birch,250,9", capacity=100, wavelengths=1)
    assert "each has all of its row's value" in caplog.text


def test_a_plan_keeps_the_units_of_its_times(planned):
    plan = planned("mixed-units.csv")
    assert (rows_of(plan)[0]["start"], rows_of(plan)[0]["end"]) == ("8 h", "8 h + 30 min")
    append(plan, ["new", "Ash", "Birch", "495 min", "9 h"])
    assert optimum(read(plan, keep=True)) == 2


def test_a_pin_stays_on_its_fibre(planned, write):
    plan = planned("one-demand.csv", network="two-fibres.csv", max_km=50)
    assert read(plan, "two-fibres-sorted.csv", keep=True).pinned == {"one": (1, (0,))}
    with pytest.raises(rwa.InputError, match=r"no link that fits 'Ash > Birch \[20 km\]'"):
        read(plan, write("fewer.csv", "source,target,km\nAsh,Birch,40"), keep=True)
    as_in_version_1_2 = write(
        "old.csv", "demand,source,target,wavelength,path,links,hops,km\none,Ash,Birch,1,Ash > Birch,1,1,20"
    )
    assert read(as_in_version_1_2, "two-fibres.csv", keep=True).pinned == {"one": (1, (1,))}
    assert read(as_in_version_1_2, "two-fibres-sorted.csv", keep=True).pinned == {"one": (1, (0,))}


def test_a_plan_is_read_by_its_paths_after_the_link_table_has_grown(planned, write, caplog):
    plan, grown = planned("night.csv"), write("grown.csv", "source,target\nCedar,Elm\nAsh,Birch\nBirch,Cedar")
    assert [pin.links for pin in read(plan, grown, keep=True).pinned.values()] == [(1, 2), (1,)]
    assert "'links' or 'hops' does not fit the path" in caplog.text
    assert rwa.verify(read("night.csv", grown), plan) == 1


def test_a_stale_summary_is_named(planned):
    book = openpyxl.load_workbook(plan := planned("night.csv", "plan.xlsx"))
    book["lightpaths"]["F2"] = 2
    book.save(plan)
    with pytest.raises(rwa.CheckError, match="sheet 'summary'; if the plan has been edited, clear"):
        rwa.verify(read("night.csv"), plan)


def test_demands_on_a_sheet_of_their_own_are_named(planned, caplog):
    book = openpyxl.load_workbook(plan := planned("one-demand.csv", "plan.xlsx"))
    read(plan, keep=True)
    assert not caplog.text
    for row in (["source", "target"], ["Ash", "Birch"]):
        (book["March"] if "March" in book else book.create_sheet("March")).append(row)
    book.save(plan)
    read(plan, keep=True)
    assert "none from 'March'" in caplog.text


@pytest.mark.parametrize(
    ("name", "options", "cost", "warning"),
    [
        ("hash-id.csv", {}, 2, "as data"),
        ("dated-night.csv", {"period": "7d"}, 1, ""),
        ("dated-night.csv", {}, 1, ""),
        ("day-range.csv", {"period": "7d"}, 1, ""),
        ("summer-time.csv", {"period": "7d"}, 1, "change of clocks"),
        ("float-noise.xlsx", {}, 2, ""),
        ("struck-out.xlsx", {}, 2, "struck through count too: 3"),
        ("nanometres.csv", {"keep": True}, 1550, "if these are nanometres"),
        ("channel-route.csv", {"keep": True}, 2, ""),
        ("typed-paths.csv", {"keep": True}, 2, ""),
        ("weekdays.csv", {"period": "7d"}, 2, ""),
        ("weekdays.csv", {}, 1, "give --period 7d"),
        ("currency.csv", {"wavelengths": 1}, 900, ""),
        ("thousands.csv", {"wavelengths": 1}, 900, ""),
        ("traffic.csv", {"network": "channels-per-link.csv", "capacity": 100, "wavelengths": 40}, 0, "--channels"),
        ("traffic.csv", {"network": "channels-per-link.csv", "capacity": 100, "channels": True}, 2, ""),
    ],
)
def test_the_samples_have_their_right_answers(caplog, name, options, cost, warning):
    assert optimum(read(name, **options)) == cost
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("whole-day.csv", {"period": "24h"}, "line 2: .* an instant or a whole day"),
        ("swapped-dates.csv", {"period": "7d"}, "line 2: its end 2026-03-03 10:00 is before its start"),
        ("formula-zero.xlsx", {"network": "abc.csv"}, "never calculated.*open the workbook .* and save it"),
        ("uncalculated.xlsx", {}, "never calculated.*open the workbook .* and save it"),
    ],
)
def test_the_samples_that_cannot_be_read_are_refused(name, options, message):
    with pytest.raises(rwa.InputError, match=message):
        read(name, **options)


@pytest.mark.parametrize(
    ("columns", "cells", "period", "hours"),
    [
        ("days,start,end", "Fri-Mon,22:00,06:00", "7d", [(118, 126), (142, 150), (166, 174), (22, 30)]),
        ("weekday,start,duration", '"Tue, Thursday",08:00,90m', None, [(32, 33.5), (80, 81.5)]),
        ("day,start,end", "weekends,00:00,24:00", None, [(120, 144), (144, 168)]),
        ("start,end", "Fri 18:00,Mon 06:00", None, [(114, 174)]),
        ("start,end", "Fri 18:00,06:00", None, [(114, 126)]),
        ("start,end", "22:00,06:00", "7d", [(22, 30)]),
        ("start,end", "1970-01-02 22:00,06:00", "7d", [(46, 54)]),
        ("dates,start,end", "1970-01-01 to 1970-01-02,08:00,09:00", None, [(8, 9), (32, 33)]),
        ("start,end,duration", "08:00,08:00,0", "24h", [(8, 8)]),
    ],
)
def test_one_model_of_times(sheet, columns, cells, period, hours):
    demands = sheet(f"source,target,{columns}\nAsh,Birch,{cells}", period=period).demands
    assert [(demand.start / 3600, demand.end / 3600) for demand in demands] == hours


def test_a_night_in_which_the_clocks_change_is_an_hour_shorter(sheet):
    (night,) = sheet(
        "source,target,date,start,end\nAsh,Birch,2026-03-28,22:00 Europe/Berlin,06:00 Europe/Berlin"
    ).demands
    assert night.end - night.start == 7 * 3600


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("start,end\n@Mon 10:00,Mon 08:00", {"period": "7d"}, "its end Mon 08:00 is before its start"),
        ("start date,end date,start,end\n@2026-03-04,2026-03-04,22:00,06:00", {"period": "24h"}, "is before its start"),
        ("Tage,start,end\n@Mon-Fri,08:00,18:00", {}, "'Tage' seems to hold times"),
        ("days,start,end\n@Mon,8:00,9:00\n@Mon-Fry,8:00,9:00", {}, "line 3: start 'Mon-Fry 8:00'"),
        ("value\n@$5\n@5 €", {"wavelengths": 1}, "line 3: .* use one currency"),
        ("value\n@1.200 kr\n@900 kr", {"wavelengths": 1}, "--decimal"),
        ("start,end\n@Mon 00:00,Mon 00:00", {"period": "7d"}, "a whole day or week"),
        ("days,start,end\n@M-F,8:00,9:00", {}, "start 'M-F 8:00'"),
        ("start,end\n@09:00,08:00 + 2h", {}, "is stale"),
        ("value\n@5k", {"wavelengths": 1}, "line 2: the value '5k'"),
        ("channel,path\n@193.1,Ash > Birch", {"keep": True}, "terahertz"),
        ("channel,path\n@C21,Ash > Birch", {"keep": True}, "ITU numbers"),
        ("channel,path\n@2,", {"keep": True}, "needs a wavelength and a path"),
        ("channel,path\n@2,Ash-Cedar-Birch", {"keep": True}, "no link from 'Ash' to 'Cedar'"),
    ],
)
def test_what_would_be_a_guess_is_refused(sheet, text, options, message):
    with pytest.raises(rwa.InputError, match=message):
        sheet("source,target," + text.replace("@", "Ash,Birch,"), **options)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["$1,200", "$900"], [1200, 900]),
        (["1.200 €", "9 €"], [1200, 9]),
        (["EUR 1.200,50", "7"], [1200.5, 7]),
        (["CHF 1'200", "2"], [1200, 2]),
    ],
)
def test_values_may_be_money(sheet, cells, values):
    instance = sheet("source;target;value\n" + "".join(f"Ash;Birch;{cell}\n" for cell in cells), wavelengths=1)
    assert list(instance.demand_values) == values


def test_a_typed_path_is_matched_against_the_network(sheet):
    network = rwa.Network(["A", "B", "C", "B-C", "D"], [("A", "B"), ("B", "C"), ("C", "D"), ("A", "B-C"), ("B-C", "D")])

    def links(path):
        return sheet(f'source,target,wavelength,path\nA,D,1,"{path}"', network=network, keep=True).pinned["d0"].links

    assert [links(path) for path in ("A > B-C > D", "a, b, c, d", "A → B → C → D", "A B C D")] == [
        (3, 4),
        *[(0, 1, 2)] * 3,
    ]
    with pytest.raises(rwa.InputError, match=r"could be 'A > B-C > D' or 'A > B > C > D'|could be 'A > B > C > D' or"):
        links("A-B-C-D")


def test_a_row_with_a_path_keeps_it_and_gets_a_low_channel(sheet, caplog):
    line = rwa.Network("abcde", ["ab", "bc", "cd", "de"])
    rows = "a,b,,a-b\nd,e,,d-e\na,c,,a-b-c\nb,d,,b-c-d\nc,e,,c-d-e"  # first fit in this order needs three
    assert optimum(instance := sheet(f"source,target,wavelength,path\n{rows}", network=line, keep=True)) == 2
    assert [pin.links for pin in instance.pinned.values()] == [(0,), (3,), (0, 1), (1, 2), (2, 3)]
    assert "other wavelengths might do better" in caplog.text
    with pytest.raises(rwa.InputError, match="no free channel was found along its path"):
        sheet(f"source,target,wavelength,path\n{rows}", network=line, keep=True, wavelengths=1)


def test_a_workbook_is_read_as_excel_shows_it(tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["source", "target", "traffic", "start", "duration"])
    book.active.append(["Ash", "Birch", 1.1 * 100, datetime.time(8), datetime.timedelta(days=70, hours=2)])
    book.save(path := tmp_path / "d.xlsx")
    demands = read(path, capacity=10).demands
    assert (len(demands), demands[0].end - demands[0].start) == (11, (70 * 24 + 2) * 3600)
    old = xlwt.Workbook()
    page = old.add_sheet("demands")
    for line, row in enumerate([["source", "target", "start", "end"], ["Ash", "Birch", 1, 2], ["Ash", "Birch", 3, 4]]):
        for column, cell in enumerate(row):
            page.write(line, column, cell, xlwt.easyxf("font: struck_out on" * (line == 2)))
    old.save(path := tmp_path / "d.xls")
    assert len(read(path).demands) == 2 and "struck through count too: 3" in caplog.text
    for column, cell in enumerate(["Ash", "Birch", 5, xlwt.Formula("C4+1")]):
        page.write(3, column, cell)
    old.save(path)
    with pytest.raises(rwa.InputError, match=r"D4 .*never calculated"):
        read(path)


def test_protection_and_fixed_slots_get_a_warning(sheet, write, caplog):
    sheet("source,target,protection\nAsh,Birch,1+1\nAsh,Birch,none")
    assert "1 row(s) ask for protection" in caplog.text
    slot = {"te-bandwidth": {"effective-freq-slot": [{"N": 0, "M": 4}]}}
    read(
        write(
            "s.json",
            json.dumps({"path-request": [{"source": "Ash", "destination": "Birch", "path-constraints": slot}]}),
        )
    )
    assert "fixed slots (effective-freq-slot) of 1 request(s)" in caplog.text
    design = """<network><node id="1"/><node id="2"/><layer><link id="3" originNodeId="1" destinationNodeId="2"/>
        <sourceRouting><route backupRoutes="5"><attribute key="seqFrequencySlots_se" value="4"/></route></sourceRouting>
        </layer></network>"""
    rwa.read_network(write("n.n2p", design))
    assert "backup routes of 1 route(s)" in caplog.text and "fixed slots or wavelengths of 1" in caplog.text


def test_ports_are_not_taken_for_nodes(write):
    ends = [("of:01/1", "of:02/1"), ("of:02/2", "of:03/1")]
    table = write("l.csv", "src,dst\n" + "".join(f"{u},{v}\n{v},{u}\n" for u, v in ends))
    for source in (table, write("l.json", json.dumps({"links": [{"src": u, "dst": v} for u, v in ends]}))):
        with pytest.raises(rwa.InputError, match="'of:01/1' are ports"):
            rwa.read_network(source)
    assert len(rwa.read_network(write("n.csv", "src,dst\nhall/1,hall/2\nhall/2,hall/3")).nodes) == 3


def test_a_plan_survives_retyped_headings_and_a_slip_in_a_node(planned, sheet):
    header, rows = planned("night.csv", period="24h").read_text().split("\n", 1)
    assert sheet(f"{header.replace('_', ' ').title()}\n{rows}", keep=True).period == 86_400
    with pytest.raises(rwa.InputError, match="line 2: unknown node 'Asch'"):
        sheet("source,target,wavelength,path\nAsch,Birch,1,Ash-Birch", keep=True)


@pytest.mark.parametrize(("cells", "period"), [("daily,08:00,18:00", "24h"), ("Mon-Fri,,", None)])
def test_the_days_of_one_row_never_clash_with_each_other(sheet, cells, period):
    assert [d.id for d in sheet(f"id,source,target,days,start,end\na,Ash,Birch,{cells}", period=period).demands] == [
        "a"
    ]


def test_a_plan_keeps_its_options_under_other_headings_and_takes_them_again(planned, sheet, write, caplog):
    plan = planned(write("hours.csv", "source,target,start (h),end (h)\nAsh,Birch,22,26"), period="24h")
    renamed = plan.read_text().replace("demand,", "id,").replace("wavelength", "channel")
    assert sheet(renamed, keep=True).period == read(plan, keep=True, period="24h").period == 24
    rwa.solve(read(write("once.csv", "source,target,start,end\nAsh,Birch,22,26")), start=plan)
    assert "it was made with period = 24, and this run is not" in caplog.text


def test_fibres_that_differ_only_in_their_channels_are_followed(planned, write):
    first, second = (write(f"{n}.csv", f"source,target,channels\nAsh,Birch,{n}\nAsh,Birch,{5 - n}") for n in (1, 4))
    back = read(planned("one-demand.csv", network=first, channels=True, down=0), second, keep=True)
    assert (back.links_down, back.pinned["one"].links) == ({1}, (0,))


def test_a_link_that_the_table_gives_channels_again_works_again(planned, write):
    dark, lit = (write(f"{n}.csv", f"source,target,channels\nAsh,Birch,{n}\nBirch,Cedar,4") for n in (0, 4))
    assert optimum(read(planned("one-demand.csv", network=dark, channels=True), lit, keep=True)) == 0


def test_link_numbers_never_decide_in_silence(planned, write, caplog):
    read(plan := planned("one-demand.csv"), write("twins.csv", "source,target\nAsh,Birch\nAsh,Birch"), keep=True)
    assert "only the numbers in 'links' tell apart" in caplog.text
    plan.write_text(plan.read_text().replace("Ash > Birch", ""))
    with pytest.raises(rwa.InputError, match="needs a wavelength and a path"):
        read(plan, keep=True)
