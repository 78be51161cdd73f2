import shutil

from tests.conftest import ROOT
from tests.ui.random_user.stage import staged
from tests.ui.random_user.user import RandomUser

ACTIONS = 30


def test_a_random_user_trips_nothing(browser, town_template, tmp_path):
    shutil.copy(town_template, tmp_path / "walkcore.duckdb")
    with staged(ROOT, tmp_path) as stage:
        user = RandomUser(browser, stage, seed=1)
        user.visit(ACTIONS)
    print(user.coverage())
    assert user.checks["settled pages"] > ACTIONS / 2
    assert len(user.used) > ACTIONS / 3
