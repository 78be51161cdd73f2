import threading

from walkcore import Scenario
from walkcore.features.options.assumptions import how_planned, shortlist_notes
from walkcore.features.options.gather import shortlist_for, unproven, with_proofs
from walkcore.model.saved import SavedScenario
from walkcore.service.answers import brief_proof
from walkcore.service.placements import pairs_of


def test_an_option_keeps_its_plan_and_says_that_a_better_one_was_found(town, monkeypatch):
    monkeypatch.setattr("walkcore.service.answers.BRIEF_PROOF_S", 60)
    poor = [("school", "l520-10")]
    shortlist = shortlist_for([SavedScenario(Scenario("town/1", k=1), poor)])
    [(letter, request)] = unproven(shortlist).items()
    judged = with_proofs(shortlist, {letter: brief_proof(request, None, threading.Event())})
    [option] = judged.options
    assert list(pairs_of(option.placements)) == poor
    assert "points of the best" in how_planned(option)
    assert any(note.text.startswith("Another plan is") for note in shortlist_notes(judged))
