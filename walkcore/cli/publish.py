"""The command that writes a site for residents."""

from argparse import Namespace
from pathlib import Path

from walkcore.cli.flags import NewCommand
from walkcore.cli.languages import LANGUAGE_HELP, chosen_language
from walkcore.cli.shortlist import add_shortlist, chosen_shortlist
from walkcore.export.site.folder import write_site
from walkcore.export.site.settings import SiteSettings


def add_commands(command: NewCommand) -> None:
    added = command(publish)
    add_shortlist(added)
    added.add_argument("-o", "--output", required=True, type=Path, metavar="FOLDER")
    added.add_argument("--title", default="", help="the page's heading")
    added.add_argument("--cost-unit", default="", metavar="UNIT", help="of the prices, as in euros")
    added.add_argument(
        "--language", action="append", metavar="CODE",
        help=f"{LANGUAGE_HELP}. Give it again for a page in another",
    )  # fmt: skip
    added.add_argument(
        "--feedback", default="", metavar="URL",
        help="where residents respond: your form's address, or an e-mail address",
    )  # fmt: skip


def publish(arguments: Namespace) -> None:
    """Write a static site on which residents see the options, and what each does for their home."""
    from walkcore.export.site.files import site_files  # it loads the charting library

    languages = [chosen_language(name) for name in arguments.language or ["en"]]
    settings = SiteSettings(arguments.title, arguments.feedback, languages, arguments.cost_unit)
    files = site_files(chosen_shortlist(arguments), settings)
    write_site(arguments.output, files)
    megabytes = sum(map(len, files.values())) / 1e6
    print(f"Wrote {arguments.output / 'index.html'} and its files, {megabytes:.1f} MB in all.")
    print("Phones need the folder on a web host for the map and the search.")
