"""From a recipe to a sources folder and a built region, all or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from walkcore.download.extracts import Extract, extract_layers
from walkcore.download.outlines import Outline
from walkcore.download.overpass import download_layers
from walkcore.download.parts import Parts
from walkcore.download.toronto import download_toronto, toronto_outline
from walkcore.errors import SourceError, quoted
from walkcore.paths import source_roots
from walkcore.progress import Progress, portion, silent
from walkcore.regions.building import SAVING, build_from, read_region
from walkcore.regions.folders import sources_home
from walkcore.regions.names import name_for, require_name
from walkcore.regions.own_layers import combined
from walkcore.regions.recipes import source_record
from walkcore.regions.toronto import FIRST_ID, TORONTO, Toronto, awaited_streets
from walkcore.sources import Layers, is_sources_folder
from walkcore.sources.about import was_written
from walkcore.sources.columns import areas_frame
from walkcore.sources.folder import write_folder
from walkcore.sources.osm import read_extract
from walkcore.sources.own import OwnFile, cleaned, open_own
from walkcore.sources.read import is_extract
from walkcore.sources.study_area import WHOLE_FILE, StudyArea, is_number
from walkcore.sources.table import Table

MOST_PEOPLE = 50_000_000


@dataclass(frozen=True)
class Recipe:
    region: str
    # What to download, or an OpenStreetMap file or a sources folder, or nothing but `own`.
    base: Toronto | Outline | Path | None
    own: Sequence[OwnFile] = ()
    study_area: StudyArea = WHOLE_FILE  # in an OpenStreetMap file
    people: float | None = None  # the true total
    extract: Extract | None = None  # where a download comes from, in place of Overpass

    def __post_init__(self) -> None:
        people = self.people
        if people is not None and not (is_number(people) and 1 <= people <= MOST_PEOPLE):
            raise SourceError(f"Give a total of 1 to {MOST_PEOPLE:,} people, not {quoted(people)}.")
        if self.study_area == WHOLE_FILE:
            return
        if not isinstance(self.base, Path) or self.base.is_dir():
            raise SourceError(
                "A point, a place's name and districts choose a part of an OpenStreetMap file, "
                "and this place does not start from one."
            )
        if any(map(_is_boundary, self.own)):
            raise SourceError(
                "A boundary file already gives the areas. Leave it out to choose them by a point, "
                "a place's name or districts."
            )


def add_place(recipe: Recipe, progress: Progress = silent) -> Path:
    """Build the region, and give its sources folder. `progress` may raise to stop it."""
    require_name(recipe.region)
    home, parts = sources_home(), download_parts()
    folder = home / recipe.region
    stage = recipe.base.stage if isinstance(recipe.base, Toronto) else "all"
    if stage == "rest":
        progress = _while_awaited(progress)
    # The user's files first: a fault in one should not wait for a download.
    own = [(file, _read(file, progress)) for file in recipe.own]
    try:
        if folder.exists() and not was_written(folder):
            raise SourceError(f"{folder} holds files of your own. Choose another name.")
        home.mkdir(parents=True, exist_ok=True)
        for other in (known.name for known in home.iterdir()):
            # On Windows and macOS the two would be one folder.
            if other != recipe.region and other.casefold() == recipe.region.casefold():
                raise SourceError(f"There is a place called {other}. Use that name or a new one.")
        boundary = next((table for file, table in own if _is_boundary(file)), None)
        base = _base_layers(recipe, boundary, parts, portion(progress, 0.0, 0.6))
        progress(0.6, "Putting the layers together")
        with TemporaryDirectory(dir=home, prefix=".new-") as scratch:
            staged = Path(scratch, recipe.region)
            layers = combined(base, own, recipe.region)
            write_folder(replace(layers, true_people=recipe.people or layers.true_people), staged)
            del base, own, layers
            build_from(
                recipe.region,
                staged,
                portion(progress, 0.65, 1.0),
                staged=source_record(recipe),
                kept_area=f"{TORONTO}/{FIRST_ID}" if stage == "rest" else "",
            )
            staged.rename(folder)
    except OSError as error:
        raise SourceError(f"{home} cannot be written to: {error.strerror or error}.") from error
    if stage != "first":  # the rest needs the City's files too
        parts.discard()
    return folder


def download_parts() -> Parts:
    return Parts(sources_home() / ".downloads")


def outline_of(base: Toronto | Outline, progress: Progress = silent) -> Outline:
    return toronto_outline(download_parts(), progress) if isinstance(base, Toronto) else base


def boundary_outline(file: OwnFile) -> Outline:
    areas = areas_frame(cleaned(_read(file, silent), "areas"))
    return Outline(file.path.stem, file.path.name, areas)


def known_folders() -> dict[str, Path]:
    """The sources folders that a place can be made from again, by region."""
    roots = [root for root in (*source_roots(), sources_home()) if root.is_dir()]
    folders = [folder for root in roots for folder in (root, *sorted(root.iterdir()))]
    return {
        name_for(folder.resolve().name): folder for folder in folders if is_sources_folder(folder)
    }


def _while_awaited(progress: Progress) -> Progress:
    """The rest of Toronto must not undo what was made of its first area in the meantime."""

    def require_awaited() -> None:
        if not awaited_streets():
            raise SourceError("Toronto has been changed in the meantime, and is left as it is.")

    def report(share: float, step: str) -> None:
        if step == SAVING:
            require_awaited()
        progress(share, step)

    require_awaited()
    return report


def _read(file: OwnFile, progress: Progress) -> Table:
    progress(0.0, f"Reading {file.path.name}")
    return open_own(file.path, file.layer, file.table).read(file)


def _is_boundary(file: OwnFile) -> bool:
    return file.layer == "areas" and not file.adds


def _base_layers(
    recipe: Recipe, boundary: Table | None, parts: Parts, progress: Progress
) -> Layers | None:
    match recipe.base:
        case Toronto(city_network, stage):
            only = FIRST_ID if stage == "first" else ""
            return download_toronto(
                parts, progress, city_network=city_network, only=only, extract=recipe.extract
            )
        case Outline() as outline if recipe.extract:
            return extract_layers(recipe.extract, outline, parts, progress)
        case Outline() as outline:
            return download_layers(outline, parts, progress)
        case Path() as source if is_extract(source):
            if any(file.layer == "areas" and file.adds for file in recipe.own):
                boundary = None  # it is only some of the areas
            return read_extract(source, progress, recipe.study_area, boundary)
        case Path() as source:
            return read_region(source.resolve().name, source, progress)
    return None
