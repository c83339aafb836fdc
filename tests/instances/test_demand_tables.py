import datetime
from decimal import Decimal

import openpyxl
import pytest

from rwa_bench import InputError, Network, read_instance

NETWORK = Network(["NA", "007", "São Paulo", "7"], [("NA", "007"), ("007", "São Paulo"), ("São Paulo", "7")])
EXPECTED = [("NA", "007", Decimal("1.5"), 4), ("007", "São Paulo", 2, Decimal("10.25"))]


@pytest.fixture
def table(write):
    def read(text, encoding="utf-8", **options):
        return read_instance(write("demands.csv", text, encoding), network=NETWORK, **options).demands

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "source,target,start,end\nNA,007,1.5,4\n007,São Paulo,2,10.25\n",
        "Bookings, March;;;\r\n;;;\r\n From ; TO ;Setup;Tear-down;Customer\r\n"
        "NA ; 007;1,5;4;a, b\r\n\r\n007;São Paulo;2;10,25;",
        "Holding time\tdst\tsrc\tStart time\r2.5\t007\tNA\t1.5\r8.25\tSão Paulo\t007\t2",
        'source,target,from,to,note\n"NA","007","1,5",4,"two\nlines"\n007,São Paulo,2,"10,25",\n',
        '# made by a script\nsource target start end\nNA 007 1.5 4\n007 "São Paulo" 2 1.025e1\n',
        "#,Source node,Target node,Start (h),End (h)\n1,NA,007,1.5,4\n2,007,são paulo,2,10.25\n",
    ],
)
def test_the_same_demands_however_they_were_saved(table, text, encoding):
    assert [demand[1:5] for demand in table(text, encoding)] == EXPECTED


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("1.5,x,NA,007,2.5\n2,y,007,São Paulo,8.25", "start,-,source,target,duration"),
        ("t0,a,b,t1\n1.5,NA,007,4\n2,007,São Paulo,10.25", "start,source,target,end"),
        ("Title\nP,Q,on,off\nNA,007,1.5,4\n007,São Paulo,2,10.25", "source=p,target=Q,start=on,end=off"),
    ],
)
def test_an_option_names_the_columns(table, text, columns):
    assert [demand[1:5] for demand in table(text, columns=columns)] == EXPECTED


def test_count_is_expanded_and_rows_without_times_are_permanent(table):
    demands = table("id,source,target,start,end,count\n#1,NA,7,0,1,2E+00\n#2,7,007,,,\n#3,7,NA,0,1,0")
    assert [(demand.id, demand.start) for demand in demands] == [("#1#1", 0), ("#1#2", 0), ("#2", None)]


@pytest.mark.parametrize(
    ("start", "end", "seconds"),
    [
        ("8:00", "17:30:15.5", Decimal("34215.5")),
        ("22:00", "30:00", 8 * 3600),
        ("12:15 AM", "1 p.m.", 45900),
        ("2024-02-28", "2024-03-01 00:00:01", 2 * 86400 + 1),
        ("2024-03-31T01:30:00+01:00", "2024-03-31T01:30Z", 3600),
        ("2024-03-31 01:30 CET", "2024-03-31 03:30 Europe/Berlin", 3600),
        ("01.02.2024 08:00", "2.2.24 8:00", 86400),
        ("01/02/2024 08:00", "13/02/2024 08:00", 12 * 86400),
        ("01/02/2024 8:00 AM", "01/13/2024 8:00 PM", 11.5 * 86400),
        ("Mon, 5 Feb 2024 10:00:00 +0000", "February 5, 2024 at 11:00 GMT", 3600),
        ("Mon Feb  5 10:00:00 2024", "2024年2月5日 10:01", 60),
        ("5.2.2024 10.00", "2024. 02. 05. 10:01", 60),
        ("31/12/23 23:00", "01/01/24 01:00", 7200),
        ("05-Feb-24 10:00", "2024/02/05 10:01", 60),
        ("20240205T100000Z", "2024-02-05T10:00:00.000000001Z", Decimal("1e-9")),
        ("9007199254740992", "9007199254740993", 1),
        ("0.1", "0.100000000000000000000000000000001", Decimal("1e-33")),
        ("1.234,5", "2.000", Decimal("765.5")),
        ("1,234.5", "1 240", Decimal("5.5")),
    ],
)
def test_times_are_exact_and_shown_as_written(table, start, end, seconds):
    (demand,) = table(f"source;target;start;end\nNA;7;{start};{end}")
    assert demand.end - demand.start == seconds
    assert (demand.shown_start, demand.shown_end) == (start, end)


@pytest.mark.parametrize(
    ("header", "cells", "seconds"),
    [
        ("start,duration (min)", "08:00,90", 5400),
        ("start,duration", "2024-01-01 08:00,1h 30m", 5400),
        ("start,duration", "08:00,1:30", 5400),
        ("start,duration", "08:00,PT1H30M", 5400),
        ("start (h),duration (min)", "8,90", 5400),
        ("start date,time,duration", "2024-01-01,08:00,0 days 01:30:00", 5400),
        ("start date,start time,end time", "2024-01-01,08:00,09:30", 5400),
        ("date,start,end", "2024-01-01T00:00:00,8:00 a.m. Europe/Berlin,8:30 a.m. UTC", 5400),
        ("start,end,duration", "08:00,09:30,90", 5400),
        ("start,end,duration (h)", "08:00,08:20,0.33", 1200),
        ("start,duration", '08:00,"1 hour, 30 minutes"', 5400),
        ("date,start,end", "2024-01-01,08:00,09:30", 5400),
        ("start date,start time,end date,end time", "2024-01-01,23:00,2024-01-02,00:30", 5400),
    ],
)
def test_durations_and_split_dates(table, header, cells, seconds):
    (demand,) = table(f"source,target,{header}\nNA,7,{cells}")
    assert demand.end - demand.start == seconds


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("NA;7;22:00;06:00", "line 2: its end 06:00 is before its start 22:00; past midnight, give --period 24h"),
        ("NA;7;01/02/2024 8:00;01/03/2024 8:00", "line 2: start '01/02/2024 8:00': .*--date-order"),
        ("NA;7;24/05/30 8:00;24/05/31 8:00", "--date-order"),
        ("NA;7;31. Mai 2024;1. Juni 2024", "'Mai' is no month's English name"),
        ("NA;7;13/02/2024;02/14/2024", "no such day"),
        ("NA;7;999;1,234", "line 2: end '1,234': .*--decimal"),
        ("NA;7;1.5;2,5", "write all numbers alike"),
        ("NA;7;5;08:00", "write all times alike"),
        ("NA;7;2024-01-01 08:00;2024-01-01 09:00Z", "write all times alike"),
        ("NA;7;2024-01-01 08:00 IST;2024-01-01 09:00 IST", "zone 'IST' is unknown or ambiguous"),
        ("NA;7;2024-10-27 02:30 Europe/Berlin;2024-10-28 02:30Z", "the clocks change"),
        ("NA;7;08:61;09:00", "no such time"),
        ("NA;7;nan;inf", "start 'nan': it is not a number"),
        ("NA;7;1;1e999999", "at most 400 digits"),
        ("NA;7;;1", "has an end but no start"),
        ('NA;7;1;"2\nNA;7;3;4', "line 2: a quotation mark is not closed"),
        (
            "NA;Sao Paolo;1;2\nNA;7;x;2\n7;7;1;2",
            r"(?s)3 faults.*line 2.*mean 'São Paulo'.*line 3: start 'x'.*line 4.*both",
        ),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(table, rows, message):
    with pytest.raises(InputError, match=message):
        table(f"source;target;start;end\n{rows}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NA,7,1,2", "no header names a source and a target.*--columns"),
        ("source,target,start,later\nNA,7,1,2", "no column is the end or duration"),
        ("source,target,Anfang,Schluss\nNA,7,08:00,09:00", "'Anfang' seems to hold times"),
        ("source,target,start,setup,end\nNA,7,1,2,3", "both 'start' and 'setup' could be the start"),
        ("source,target,start,end\nNA,7,1,5,2,5", "6 cells where 4 are expected"),
        ("source,target,start,duration\nNA,7,08:00,90", "it has no unit"),
        ("source,target,start,end,duration\nNA,7,1,5,3", "does not lead from start to end"),
        ("source\ttarget\tstart\tend\n7\tNA\t007\t4\t5", "more cells than the header"),
        ("NA,7,0,5\nsource,target,start,end\n7,NA,1,2", "line 1: this looks like data"),
        ("source,target,Tag,start,end\nNA,7,01.02.2024,8:00,9:00", "'Tag' seems to hold times"),
        ("source,target,start,end,timezone\nNA,7,8:00,9:00,CET", "'timezone' seems to hold times"),
        ("source,target,start,duration (min)\nNA,7,0830,45", "without separators"),
        ("source,target,start,duration\nNA,7,20240131,3", "without separators"),
        ("source,target,start,duration (min)\nNA,7,8.30,45", "'8.30' may be clock times"),
        ("source,target,start,duration (min)\nNA,7,45443.5,45", "day numbers"),
        ("source,target,start,duration (s)\nNA,7,1717160000000,45", "Unix times in milliseconds"),
        ("source,target,start,duration (min)\nNA,7,8:00,05:30", "could be minutes and seconds"),
        ("source,target,inizio,fine\nNA,7,0,5\nNA,7,6,9", "'inizio' and 'fine' may be times"),
        ("source\ttarget\tstart\tend\nNA\t7\t900\t1.200", "--decimal"),
        ('source,target,start,duration (min)\nNA,7,8:00,"1,440"', "--decimal"),
        ('source,target,start,duration\nNA,7,8:00,"1,440 min"', "--decimal"),
        ("source,target,day,start,duration\nNA,7,1,480,600", "'day' gives days, so the start '480' must be a clock"),
        ("source,target,start,duration\nNA,7,20240531083000,3600", "without separators"),
        ("source,target,weekday,start,end\nNA,7,Mon,8,9", "'weekday' seems to hold times"),
        ("source,target,week,start,end\nNA,7,12,8:00,9:00", "'week' seems to hold times"),
        ("source,target,start,end,start tz\nNA,7,8:00,9:00,PST", "'start tz' seems to hold times"),
        ("source,target,start (days),duration (months)\nNA,7,1,2", "cannot be reconciled"),
        ("source,target,start,duration\nNA,7,8:00,P1M", "not a duration"),
        ("source,target,start,end\nNA,7,24-05-30 08:00,24-05-31 09:00", "--date-order"),
        ("source,target,count\nNA,7,1.5", "count '1.5' is not a whole number"),
        ("source,target,count\nNA,7,999999999999", "limit of 500,000 lightpaths"),
        ("id,source,target\na,NA,7\na,7,NA", "line 3: the id 'a' is used twice"),
    ],
)
def test_tables_that_would_be_misread_are_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)


def test_options_settle_ambiguities(table):
    dates = "source;target;start;end\nNA;7;01/02/2024;01/03/2024"
    assert [d.end - d.start for order in ("dmy", "mdy") for d in table(dates, date_order=order)] == [29 * 86400, 86400]
    assert table("source;target;start;end\nNA;7;999;1,234", decimal=".")[0].end == 1234


@pytest.mark.parametrize(
    ("header", "rows", "ends"),
    [
        ("start,duration", ["5,1", "20010101,1"], [6, 20010102]),
        ("start,duration (s)", ["1717160000,45"], [1717160045]),
        ("start (min),duration (min)", ["8.30,45"], [Decimal("53.3")]),
        ("Gbps,km", ["10,50", "100,400"], [None, None]),
        ("end customer,sentiment,Netz", ["ACME,3,Nord"], [None]),
        ("start,end,note,last update", ["8:00,9:00,Order 4711,2"], [32400]),
        ("date,start,end", ["1970-01-01,8:00 a.m.,9:00 a.m.", "1970-01-02,8:00 a.m.,9:00 a.m."], [32400, 118800]),
        ("booking date,start,end", ["2024-01-01,1 Jan 1970,2 Jan 1970"], [86400]),
        ("priority,gbps", ["1,100", "3,400"], [None, None]),
    ],
)
def test_ordinary_columns_are_neither_suspected_nor_dropped(table, header, rows, ends):
    assert [demand.end for demand in table("\nNA,7,".join([f"source,target,{header}", *rows]))] == ends


@pytest.mark.parametrize(
    "text",
    [
        "\tsource\ttarget\tnote\n0\tNA\t7\t\n1\t7\t007\t\n",
        'source target note\nNA 7 "a, b"\n7 007 "c, d"\n',
        "source,target,count\nNA,7,1\n7,007,1\nGrand Total,2",
        "id,source,target,count\n#1,NA,7,1\n#2,7,007,1\nTotal,,,2",
    ],
)
def test_nothing_shifts_the_columns_or_adds_a_row(table, text):
    assert [demand[1:3] for demand in table(text)] == [("NA", "7"), ("7", "007")]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("id,source,target\n1,NA,7\n#2,NA,São Paulo", "took 1 row(s) that begin like a comment as data"),
        ("source,target\nNA,7\n#NA,São Paulo", "skipped 1 row(s) as comments"),
        ("source target count Gbps\nNA 7 2 100\nNA 7   100", "1 row(s) have fewer cells than the header"),
    ],
)
def test_a_row_in_doubt_is_mentioned(table, caplog, text, warning):
    table(text)
    assert warning in caplog.text


def test_demands_of_an_unknown_type_are_bad_input():
    with pytest.raises(InputError, match="a graph or a frame, not 'list'"):
        read_instance([("NA", "7")], network=NETWORK)


def test_a_repeated_fault_does_not_hide_the_others(table):
    with pytest.raises(InputError, match=r"(?s)21 faults.*line 2: unknown node 'N/A'.*line 22: .*'Sao Paolo' \(did"):
        table("source,target\n" + "N/A,7\n" * 20 + "Sao Paolo,7")


def test_touching_demands_are_mentioned_once_unless_a_model_was_chosen(table, caplog):
    text = "source,target,start,end\nNA,7,0,5\nNA,7,5,9\nNA,7,9,12"
    table(text, intervals="closed")
    assert not caplog.records
    table(text)
    assert ["--intervals half-open" in record.getMessage() for record in caplog.records] == [True]


def save_workbook(path, rows):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    sheet = workbook.create_sheet("Demands")
    for row in [["Plan"], [], *rows]:
        sheet.append(row)
    sheet["B4"].number_format = "000"
    workbook.save(path)
    return path


def test_a_workbook_with_typed_cells(tmp_path):
    rows = [
        ["From", "To", "Start", "Duration"],
        ["NA", 7, datetime.datetime(2024, 1, 2, 8), datetime.timedelta(hours=26)],
    ]
    (demand,) = read_instance(save_workbook(tmp_path / "d.xlsx", rows), network=NETWORK).demands
    assert (demand.target, demand.shown_start, demand.end - demand.start) == ("007", "2024-01-02 08:00:00", 26 * 3600)


def test_a_formula_without_a_value_is_not_taken_for_an_empty_cell(tmp_path):
    path = save_workbook(tmp_path / "d.xlsx", [["From", "To", "Start", "End"], ["NA", 7, "=1+1", "=2+2"]])
    with pytest.raises(InputError, match=r"line 4: the cell C4 holds the error '#=1\+1 \(never calculated"):
        read_instance(path, network=NETWORK)


def test_a_huge_cell_is_refused_without_a_hang(table):
    with pytest.raises(InputError, match="too long to be a time"):
        table(f"from;to;start;duration\nNA;7;1{'source' * 20_000}5;90")
