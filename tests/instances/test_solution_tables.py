"""A saved plan, edited as a planner would."""

import csv
from pathlib import Path

import openpyxl
import pytest

from rwa_bench import CheckError, InputError, Network, bound, read_instance, save, solve, verify
from rwa_bench.instances.explanations import explain_bound

LABELS = {"1": "Bern", "2": "Chur", "3": "Sion", "4": "Zug"}
NETWORK = Network("1234", [("1", "2"), ("2", "3"), ("3", "1"), ("3", "4")], labels=LABELS)
DEMANDS = """id,source,target,start,end
a,Bern,Chur,2027-03-01 08:00,2027-03-01 12:00
b,Sion,Zug,2027-03-01 09:00,2027-03-01 10:00
c,Zug,Sion,2027-03-01 09:30,2027-03-01 11:00
"""


@pytest.fixture
def instance(write):
    return read_instance(write("demands.csv", DEMANDS), network=NETWORK)


@pytest.fixture
def edited(instance, tmp_path):
    """Verify the plan with demand a changed, the rows reversed, and semicolons."""

    def edited(**cells):
        save(path := tmp_path / "plan.csv", instance, solve(instance))
        rows = list(csv.DictReader(path.read_text().splitlines()))
        rows[0] |= cells
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), delimiter=";")
            writer.writeheader()
            writer.writerows(reversed(rows))
        return verify(instance, path)

    return edited


def test_respelt_times_and_a_route_by_names_are_accepted(edited):
    assert edited(start="01.03.2027 08:00", end="3/1/2027 12:00 PM", source="1") == 2
    assert edited(path="Bern>Sion > Chur", links="", wavelength=3) == 3


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"end": "2027-03-09 12:00"}, "its end is '2027-03-09 12:00' here, but '2027-03-01 12:00' in the instance"),
        ({"start": ""}, "its start is ''"),
        ({"target": "Zug"}, "its target is 'Zug' here, but 'Chur'"),
        ({"demand": "z"}, "no demand 'z'"),
        ({"demand": "b"}, "its source is 'Bern' here"),
        ({"path": "Bern > Sion > Chur"}, "different routes.*empty that cell"),
        ({"path": "Bern > Zug", "links": ""}, "no link from 'Bern' to 'Zug'"),
    ],
)
def test_a_row_is_held_to_its_demand(edited, cells, message):
    with pytest.raises(CheckError, match=message):
        edited(**cells)


def test_a_cell_that_is_no_number_is_bad_input(edited):
    with pytest.raises(InputError, match="demand 'a': the wavelength 'red' is not a whole number"):
        edited(wavelength="red")


def test_a_workbook_is_held_to_its_summary(instance, tmp_path):
    save(path := tmp_path / "plan.xlsx", instance, solve(instance))
    book = openpyxl.load_workbook(path)
    assert list(book["summary"].values)[1][-5:] == (2, 2, "optimal", "wavelengths", 2)
    assert list(book["links"].values)[-1] == (3, "Sion", "Zug", 2, None, 0)
    book["lightpaths"]["F2"] = 3
    book.save(path)
    with pytest.raises(CheckError, match="states 2 wavelengths, but its highest is 3"):
        verify(instance, path)


def test_the_bottleneck_counts_only_the_demands_that_must_cross_it(instance):
    assert explain_bound(instance, bound(instance)).startswith(
        "2 of the 3 demands active at time 2027-03-01 09:30 need 2 wavelengths to get over the link Sion - Zug"
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_as_the_first_release_wrote_it_still_opens(suffix):
    plan = Path(__file__).parents[1] / "stored" / "plans" / f"above-bound-star-14.{suffix}"
    assert verify(read_instance("above-bound-star-14"), plan) == 7


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_stored_plan_with_dates_and_other_columns_still_opens(suffix):
    plans = Path(__file__).parents[1] / "stored" / "plans"
    instance = read_instance(plans / "dated-demands.csv", network=plans / "dated-links.csv")
    assert verify(instance, plans / f"dated.{suffix}") == 1
