"""From Layers to Instances: the network, joining places to it, and distances."""

from collections.abc import Sequence

import shapely

from walkcore.build.paper import PaperRules
from walkcore.build.planner import PlannerRules
from walkcore.build.region import Region
from walkcore.model.instance import Instance, Rules
from walkcore.progress import Progress, silent
from walkcore.sources.layers import Layers


def build_instances(
    region: str,
    layers: Layers,
    *,
    rules: Sequence[Rules] = ("planner", "paper"),
    progress: Progress = silent,
) -> list[Instance]:
    """Every area of the layers, under each set of rules."""
    progress(0.0, "Joining homes and amenities to the streets")
    prepared = Region(region, layers)
    builders = [
        PlannerRules(prepared) if name == "planner" else PaperRules(prepared) for name in rules
    ]
    instances = []
    for done, area in enumerate(prepared.areas.itertuples()):
        progress(0.2 + 0.8 * done / len(prepared.areas), f"Measuring walks in {area.name}")
        shapely.prepare(area.geometry)
        for builder in builders:
            instances.append(builder.instance(f"{region}/{area.id}", area.name, area.geometry))
    return instances
