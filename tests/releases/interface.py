"""What programs may rely on, one fact to a line.

Run as a script, with a release on the path and an empty WALKCORE_DB, it prints that release's.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import runpy
import tempfile
from collections.abc import Mapping
from pathlib import Path
from unittest import mock

import walkcore
from tests.town import grid_town, save
from walkcore.cli import main
from walkcore.paths import APP_ROOT

REQUIRED = ": required"


def interface():
    """The cache must hold the region `town`."""
    return sorted({*_commands(), *_exported(), *_outputs(), *_addresses()})


def _commands():
    parsers = []

    def capture(parser, *_arguments):
        parsers.append(parser)
        raise SystemExit

    patch = mock.patch.object(argparse.ArgumentParser, "parse_args", capture)
    with patch, contextlib.suppress(SystemExit):
        main([])
    [commands] = parsers[0]._subparsers._group_actions
    for command, parser in commands.choices.items():
        yield f"command {command}"
        for position, action in enumerate(parser._get_positional_actions()):
            yield from _argument(f"command {command} > argument {position}", action)
        for action in parser._get_optional_actions():
            for flag in action.option_strings:
                yield from _argument(f"command {command} > {flag}", action)


def _argument(name, action):
    yield f"{name}: takes {1 if action.nargs is None else action.nargs}"
    yield name + (REQUIRED if action.required else f": default {_shown(action.default)}")
    yield from (f"{name}: choice {choice}" for choice in action.choices or ())


def _exported():
    for name in walkcore.__all__:
        value = getattr(walkcore, name)
        yield f"name {name}"
        if inspect.isclass(value) and issubclass(value, Exception):
            yield from (f"name {name}: is a {base.__name__}" for base in value.__mro__[1:])
            continue
        yield from _parameters(f"name {name}", value)
        if dataclasses.is_dataclass(value):
            yield from (f"name {name}: field {field.name}" for field in dataclasses.fields(value))
            for member in dir(value):
                if not member.startswith("_") and member not in value.__dataclass_fields__:
                    yield f"name {name}: member {member}"


def _parameters(name, function):
    fields = getattr(function, "__dataclass_fields__", {})
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        label, default = f"{name} > {parameter.name}", parameter.default
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name}: takes other keywords"
            continue
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{label}: position {position}"
        if parameter.name in fields and callable(fields[parameter.name].default_factory):
            default = fields[parameter.name].default_factory()
        yield label + (REQUIRED if default is parameter.empty else f": default {_shown(default)}")


def _shown(value):
    if callable(value):
        return "a function"
    return repr(dict(value) if isinstance(value, Mapping) else value)


def _outputs():
    with tempfile.TemporaryDirectory() as scratch:
        file = str(Path(scratch, "plan.json"))
        _printed("solve", "town/1", "--total", "2", "--save", file, "--json")
        _printed("scenarios", "--import", file, "--json")
    for words in (["areas"], ["solve", "town/1", "--total", "2"], ["scenarios"]):
        yield from _keys(f"json of {words[0]}", _printed(*words, "--json"))
    scenario = walkcore.Scenario("town/1")
    for name in ("home_scores", "list_sites", "list_amenities", "to_matrices"):
        yield from (f"output of {name}: {key}" for key in getattr(walkcore, name)(scenario))


def _printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(words) == 0
    return json.loads(output.getvalue())


def _keys(name, value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(name, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{name}.{key}"
            if key != "labels":  # its keys are ids
                yield from _keys(f"{name}.{key}", item)


def _addresses():
    with mock.patch.multiple(
        "streamlit", Page=mock.DEFAULT, navigation=mock.DEFAULT, App=mock.DEFAULT
    ) as st:
        runpy.run_path(str(APP_ROOT / "app.py"))["main"]()
    for page in st["Page"].call_args_list:
        path = page.kwargs.get("url_path") or Path(page.args[0]).stem
        yield f"page /{path}"
        if page.kwargs.get("default"):
            yield f"page / is /{path}"
    yield from (f"route {route.path}" for route in st["App"].call_args.kwargs["routes"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as sources:
        walkcore.build_region("town", save(Path(sources), **grid_town()))
    print(*interface(), sep="\n")
