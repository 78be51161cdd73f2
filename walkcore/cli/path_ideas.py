"""The command that suggests new paths."""

import json
import sys
from argparse import Namespace

from walkcore.cli.flags import NewCommand, add_json
from walkcore.cli.question import add_question, chosen_scenario
from walkcore.model.path_ideas import USUAL_COUNT, USUAL_LINK_M
from walkcore.planning.answers import request_for
from walkcore.planning.path_ideas import path_ideas_for
from walkcore.text.notes import printed, worded
from walkcore.text.path_ideas import idea_sentences, ideas_explained, paths_in_words


def add_commands(command: NewCommand) -> None:
    added = command(paths)
    add_question(added)
    add_json(added)
    added.add_argument(
        "--count", type=int, default=USUAL_COUNT, metavar="N", help="at most (default: %(default)s)"
    )
    added.add_argument(
        "--longest", type=float, default=USUAL_LINK_M, metavar="METRES", help="default: %(default)g"
    )


def paths(arguments: Namespace) -> None:
    """Find where a short new path would help most."""
    request = request_for(chosen_scenario(arguments))
    instance, scenario = request.instance, request.scenario
    ideas = path_ideas_for(request, arguments.count, arguments.longest)
    notes = [ideas_explained(ideas), *printed(worded(ideas.notes))]
    if arguments.json:
        print(json.dumps([path.to_dict() for path in paths_in_words(ideas)], indent=2))
        print(*notes, sep="\n", file=sys.stderr)
        return
    for number, path in enumerate(ideas.paths, 1):
        print(f"{number:3}. {idea_sentences(instance, scenario, path)}")
        print("     --add-path", *(f"{degrees:.7f}" for degrees in path.ends))
    print(*notes, sep="\n")
