"""The languages of the handout and the published site."""

import sys
from argparse import Namespace
from pathlib import Path

from walkcore.cli.flags import NewCommand
from walkcore.errors import WalkcoreError
from walkcore.files import make_folder, write_file
from walkcore.paths import languages_folder
from walkcore.text.language import ENGLISH, Language

# Babel is imported on use: every command loads this module.
LANGUAGE_HELP = "en, fr, es or another that `languages` lists; or a FILE.po (default: en)"


def add_commands(command: NewCommand) -> None:
    added = command(languages)
    added.add_argument("--new", metavar="CODE", help="write an empty catalogue, such as for de")


def languages(arguments: Namespace) -> None:
    """List the languages of the handout and the published site, or start a new one."""
    from walkcore.text.catalogues import empty_catalogue, language_files, read_language

    if arguments.new:
        content, path = empty_catalogue(arguments.new), languages_folder() / f"{arguments.new}.po"
        if path.exists():
            raise WalkcoreError(f"{path} is there already, and is left as it is.")
        make_folder(path.parent)
        write_file(path, content)
        print(f"Wrote {path}. Translate it there.")
        return
    print(f"{ENGLISH.tag:8}{ENGLISH.name}")
    for tag, path in language_files().items():
        language = read_language(path)
        lacking = f", {count:,} entries left in English" if (count := language.lacking()) else ""
        print(f"{tag:8}{language.title}{lacking}: {path}")


def chosen_language(name: str) -> Language:
    from walkcore.text.catalogues import language_for, read_language

    language = read_language(Path(name)) if name.lower().endswith(".po") else language_for(name)
    if count := language.lacking():
        print(f"walkcore: {name} leaves {count:,} of its entries in English.", file=sys.stderr)
    return language
