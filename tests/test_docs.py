"""What the docs show keeps working: their examples run, and their names and links exist."""

import inspect
import json
import re
import shlex
from dataclasses import fields
from pathlib import Path

import pytest

import walkcore
from tests.conftest import ROOT
from walkcore.cli import _parser, main

CHANGELOG = ROOT / "CHANGELOG.md"
PAGES = [ROOT / "README.md", CHANGELOG, *sorted((ROOT / "docs").glob("*.md"))]
INTERFACE = (ROOT / "docs" / "interface.md").read_text("utf-8")
OF_OTHER_PROGRAMS = {"development.md", "benchmarks.md", "hosting.md"}  # pages with their flags


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [code for tag, code in found if tag == language]


def commands(page):
    lines = "".join(blocks(page, "")).splitlines()
    found = (re.match(r"(?:walkcore|python3 run\.py) +(?!test)([a-z].*)", line) for line in lines)
    return [shlex.split(match[1], comments=True) for match in found if match]


def rows(heading):
    """The cells of the first table under a heading of interface.md."""
    table = re.search(r"(^\|.*\n)+", INTERFACE.partition(f"# {heading}\n")[2], re.M)[0]
    return [re.split(r"(?<!\\)\|", line)[1:-1] for line in table.splitlines()[2:]]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_commands_on_the_samples_run_in_order_and_the_others_parse(
    page, only_samples, batch_in_a_thread, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for words in commands(page):
        _parser().parse_args(words)
        if words[1:] and (words[1].startswith("sample") or Path(words[1]).is_file()):
            assert main(words) == 0, words


def test_the_python_examples_run(only_samples, batch_in_a_thread, capsys):
    examples = [code for page in PAGES for code in blocks(page, "python")]
    assert examples
    for code in examples:
        exec(code, {})
        assert capsys.readouterr().out


def test_every_command_and_flag_that_is_named_exists(capsys):
    def help_of(*command):
        with pytest.raises(SystemExit, match="0"):
            main([*command, "--help"])
        return capsys.readouterr().out

    named = {usage.split()[0] for row in rows("Commands") for usage in quoted(row[0])}
    assert named == set(re.findall(r"^ {4}([a-z]+)", help_of(), re.M))
    flag = re.compile(r"(?<![\w-])--[a-z][a-z-]+")
    offered = set(flag.findall(help_of() + "".join(map(help_of, named))))
    for page in PAGES:
        if page.name not in OF_OTHER_PROGRAMS:
            shown = flag.findall(" ".join(quoted(page.read_text("utf-8").replace("```", ""))))
            assert set(shown) - offered == set(), page.name


def test_the_version_is_the_changelogs_latest(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    latest = re.search(r"^## (.*)", CHANGELOG.read_text("utf-8"), re.M)[1]
    assert capsys.readouterr().out == f"walkcore {latest}\n"
    assert f'\nversion = "{latest}"' in (ROOT / "pyproject.toml").read_text("utf-8")


def test_the_scenarios_fields_and_the_results_keys_are_those_shown(only_samples, capsys):
    shown = {word.partition("=")[0] for row in rows("A scenario") for word in quoted(row[1])}
    assert {field.name for field in fields(walkcore.Scenario)} - shown == {"area"}
    assert main(["solve", "sample/kotka", "-k", "1", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    meanings = {key: row[1] for row in rows("Results") for key in quoted(row[0])}
    assert set(meanings) == set(printed)
    assert set(quoted(meanings["placements"])) == set(printed["placements"][0])


def test_the_functions_take_the_arguments_shown():
    calls = [call for row in rows("Python") for call in quoted(row[0])]
    for name, arguments in (re.fullmatch(r"(\w+)\((.*)\)", call).groups() for call in calls):
        parameters = inspect.signature(getattr(walkcore, name)).parameters
        in_order, _, by_name = (
            re.findall(r"(?<![=\"\w])[a-z_]+", s) for s in arguments.partition("*")
        )
        assert list(parameters)[: len(in_order)] == in_order, name
        assert set(by_name) <= set(parameters), name
    assert {name for name in walkcore.__all__ if not re.search(rf"\b{name}\b", INTERFACE)} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
