import pandas as pd

from walkcore.ingest.tables.labels import catalogue_names


def test_known_spellings_become_the_catalogue_name_and_others_stay():
    expected = {
        "Supermarket": "grocery",
        " Groceries": "grocery",
        "SCHOOLS.": "school",
        "Café": "coffee",
        "Libraries": "library",
        "Books": "books",
        "Clinics": "clinics",
        "convenience_store": "convenience",
        "Day  Care": "day care",
    }
    assert catalogue_names(pd.Series(list(expected))).tolist() == list(expected.values())
