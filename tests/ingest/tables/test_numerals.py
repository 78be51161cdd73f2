import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from walkcore.ingest.tables.numerals import NumeralError, parse_degrees, parse_numbers


@pytest.mark.parametrize(
    ("cells", "mark", "expected"),
    [
        (["1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345e3"], None, [1234.5] * 5),
        (["1,234"], ".", [1234]),
        (["1,234"], ",", [1.234]),
        (["1.234"], ",", [1234]),
        (["1,234", "2,5"], ".", [1.234, 2.5]),
        (["0,125", "n/a", ""], None, [0.125, float("nan"), float("nan")]),
    ],
)
def test_numbers_are_read_as_written(cells, mark, expected):
    assert_array_equal(parse_numbers(pd.Series(cells), mark), expected)


@pytest.mark.parametrize("cells", [["1.234"], ["1,234", "1,5", "1.5"]])
def test_an_unclear_separator_is_not_guessed(cells):
    with pytest.raises(NumeralError, match="decimals or thousands"):
        parse_numbers(pd.Series(cells), None)


@pytest.mark.parametrize("cell", ["12 people", "1,2,3", "inf", "#DIV/0!", "5%"])
def test_other_text_is_refused(cell):
    with pytest.raises(NumeralError, match="not a plain number"):
        parse_numbers(pd.Series([cell]), ".")


def test_degrees_have_no_thousands():
    assert parse_degrees(pd.Series(["43,685", "43.685°"])).tolist() == [43.685, 43.685]
    with pytest.raises(NumeralError, match="decimal degrees"):
        parse_degrees(pd.Series(["43.685.673"]))
