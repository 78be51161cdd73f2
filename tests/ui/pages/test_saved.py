from tests.ui.driver import checked, map_layers, opened, text, warning
from walkcore import Scenario
from walkcore.model.saved import SavedScenario
from walkcore.service.cache.scenarios import save_scenario, saved_scenarios

ONE = SavedScenario(Scenario("town/1", k=1), [("grocery", "l120-10")], "One", "<i>notes</i>")


def button(app, label):
    return next(button for button in app.button if button.label == label)


def test_deleting_asks_first(town):
    assert "None is saved yet" in opened("saved").info[0].value
    save_scenario(town, ONE)
    app = opened("saved")
    assert "One West · k = 1 · MultiChoice <i>notes</i>" in text(app)
    app.button(key="delete:One").click().run()
    assert saved_scenarios(town) == [ONE]
    app.button(key="delete:One").click()  # AppTest reruns the page, not just the dialog
    checked(button(app, "Delete it").click().run())
    assert saved_scenarios(town) == []


def test_compare_shows_a_saved_plan_beside_the_current_one(town):
    app = opened("compare")
    assert "No scenario is saved" in warning(app.radio(key="mode").set_value("saved").run())
    save_scenario(town, ONE)
    app.run().selectbox(key="saved:1").select("One").run()
    assert "A: One" in text(checked(app))
    assert [pin["place"] for pin in map_layers(app)["pins"]] == ["site:l120-10"]
