"""Suggested paths, in words."""

from dataclasses import replace

from walkcore.model.instance import Instance
from walkcore.model.path_ideas import PathIdeas, SuggestedPath
from walkcore.model.scenario import Scenario
from walkcore.text.changes import path_place
from walkcore.text.notes import sentences
from walkcore.text.saying import joined, say, say_count
from walkcore.text.words import head_count, listed

_LIKE_A_CROSSING_M = 25.0

CROSSED_WORDS = {
    "water": "water",
    "rail": "a railway",
    "motorway": "a motorway",
    "wall": "a wall or fence",
    "road": "a main road",
    "grounds": "private or institutional grounds",
    "green": "green space",
    "parking": "a car park",
    "gardens": "land beside homes",
}


def idea_sentences(instance: Instance, scenario: Scenario, path: SuggestedPath) -> str:
    title = say("{title}.", title=idea_title(instance, path))
    return joined([title, gain_sentence(instance, scenario, path), crossing_sentence(path)])


def idea_title(instance: Instance, path: SuggestedPath) -> str:
    where = path_place(instance, path.ends)
    return say("{length:,.0f} m {where}", length=path.length_m, where=where)


def gain_sentence(instance: Instance, scenario: Scenario, path: SuggestedPath) -> str:
    if scenario.objective == "coverage":
        one = "It adds {gain} points of coverage, and brings {people} person within reach."
        many = "It adds {gain} points of coverage, and brings {people} people within reach."
    else:
        one = "It adds {gain} points to the score, and helps {people} person."
        many = "It adds {gain} points to the score, and helps {people} people."
    gain = f"{path.gain:.2f}" if path.gain >= 0.005 else say("under 0.01")
    people = head_count(instance, path.people_helped)
    return say_count(one, many, path.people_helped, gain=gain, people=people)


def crossing_sentence(path: SuggestedPath) -> str:
    if not path.crosses and path.length_m <= _LIKE_A_CROSSING_M:
        return say("So short a link is often a crossing that is there, and missing from the data.")
    if not path.crosses:
        return say("The data shows nothing in its way.")
    things = [
        say("{thing} ({name})", thing=CROSSED_WORDS[kind], name=path.crossed_names[kind])
        if kind in path.crossed_names
        else say(CROSSED_WORDS[kind])
        for kind in path.crosses
    ]
    return say("It crosses {things}.", things=listed(things))


def ideas_explained(ideas: PathIdeas) -> str:
    if not ideas.paths:
        pattern = "No link of up to {longest:,.0f} m was found that helps. A longer one might."
        return say(pattern, longest=ideas.longest_m)
    return say(
        "Each is a place to go and look: the path may be there already and missing from the "
        "data, or the land may be private or steep. Each gain is for that path alone, with "
        "today’s amenities."
    )


def paths_in_words(ideas: PathIdeas) -> list[SuggestedPath]:
    """Each with the notes, since it may travel alone."""
    said = tuple(sentences(ideas.notes))
    return [replace(path, note_codes=ideas.notes, notes=said) for path in ideas.paths]
