import pytest

from walkcore.ingest.own import ChoiceError, OwnFile, open_own
from walkcore.ingest.tables.columns import homes_frame
from walkcore.ingest.tables.groups import people_columns

WEST, EAST = (f'"POLYGON (({x} 50, {x}1 50, {x}1 50.001, {x} 50))"' for x in ("10.00", "10.01"))


def totals(table):
    homes, groups = homes_frame(table)
    return homes[["people", *groups]].sum().to_dict()


@pytest.mark.parametrize(
    "names",
    [
        ["POP2021", "POP2016"],
        ["Population, 2021", "Population, 2016"],
        ["POP20", "POP10", "POP90"],
        ["2020 Population", "POP2099"],
        ["TOTPOP", "POP65"],
    ],
)
def test_the_latest_count_is_the_people_whatever_the_order(names):
    assert people_columns(names)[0] == people_columns(names[::-1])[0] == names[0]


def test_other_years_margins_and_codes_are_no_groups(read):
    header = "POP2016,POP2021,seniors_2016,seniors_2021,pop_65,kids_moe,COUNTYFP,MedAge,H0010001"
    table = read("census", header, "500,900,80,90,70,12,001,34,300")
    assert totals(table) == {"people": 900, "seniors_2021": 90, "pop_65": 70}


def test_a_long_table_gives_its_total_and_its_other_variables_as_groups(read):
    rows = [
        f"{year},{variable},{count},9,{zone}"
        for year, scale in ((2021, 1), (2016, 2))
        for zone in (WEST, EAST)
        for variable, count in (("B01003_001", 400 * scale), ("poverty", 30), ("median_age", 40))
    ]
    lines = ("year,variable,estimate,moe,wkt", *rows)
    table = read("census", *lines, placed=True, columns={"people": "estimate"})
    assert totals(table) == {"people": 800, "poverty": 60}


@pytest.mark.parametrize("zones", [(WEST, EAST), ("POINT (10 50)", "POINT (10.01 50)")])
def test_a_long_table_with_no_total_is_refused_until_it_is_filtered(read, zones):
    lines = ["what,people,wkt", *(f"{v},50,{zone}" for zone in zones for v in ("adults", "poor"))]
    with pytest.raises(ChoiceError, match=r"repeats its zones, as in rows 2, 3.*by what: adults"):
        read("census", *lines, placed=True)
    assert totals(read("census", *lines, placed=True, where={"what": ["adults"]})) == {
        "people": 100
    }


def test_counts_that_only_share_a_point_add_up(read):
    table = read("census", "id,people,x,y", "a,5,10,50", "b,7,10,50", placed=True)
    assert totals(table) == {"people": 12}


def test_of_many_candidates_the_user_picks_and_names_the_groups(read):
    header = ",".join(["people", "income", *(f"V{n}" for n in range(25))])
    lines = (header, ",".join(["100", "50000", *["8"] * 25]))
    table = read("census", *lines)
    assert totals(table) == {"people": 100}
    assert [note[:46] for note in table.notes] == ["mine.csv has 25 columns that could be groups, "]
    picked = read("census", *lines, groups={"v3": "Low income", "V4": ""})
    assert (totals(picked), picked.notes) == ({"people": 100, "low_income": 8, "v4": 8}, [])
    for wrong, cause in (({"income": ""}, "more than the people"), ({"V1": "id"}, "id is taken")):
        with pytest.raises(ChoiceError, match=cause):
            read("census", *lines, groups=wrong)


def test_the_district_of_columbias_tracts_give_their_people_and_a_pick(real_data):
    path = real_data / "as-published" / "dc_census_tracts_2020.zip"
    opened = open_own(path, "census")
    table = opened.read(OwnFile("census", path))
    assert (totals(table), len(table.notes)) == ({"people": 689_545}, 1)
    picked = opened.read(OwnFile("census", path, groups={"P0020002": "Hispanic"}))
    assert totals(picked) == {"people": 689_545, "hispanic": 77_652}
