from walkcore import Scenario
from walkcore.model.saved import SavedScenario
from walkcore.service.cache import scenarios
from walkcore.service.cache.scenarios import import_scenarios, saved_scenarios


def test_unnamed_scenarios_are_each_looked_at_once_and_not_imported_twice(cache, monkeypatch):
    incoming = [SavedScenario(Scenario("town/1"), notes=str(n)) for n in range(200)]
    tried, count = [], scenarios.count
    monkeypatch.setattr(scenarios, "count", lambda n: (tried.append(i) or i for i in count(n)))
    names = import_scenarios(cache, [*incoming, incoming[5]])
    assert (len(set(names)), len(tried)) == (200, 199)
    assert [saved.name for saved in saved_scenarios(cache)] == names
    assert import_scenarios(cache, incoming) == []


def test_a_name_that_is_taken_during_an_import_is_not_overwritten(cache, monkeypatch):
    theirs, writing = SavedScenario(Scenario("town/2"), name="Plan"), scenarios.writing

    def after_another_save(path):
        monkeypatch.setattr(scenarios, "writing", writing)
        scenarios.save_scenario(path, theirs)
        return writing(path)

    monkeypatch.setattr(scenarios, "writing", after_another_save)
    assert import_scenarios(cache, [SavedScenario(Scenario("town/1"), name="Plan")]) == ["Plan (2)"]
    assert theirs in saved_scenarios(cache)
