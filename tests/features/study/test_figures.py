import re

import numpy as np

from walkcore.features.study.figures import area_map
from walkcore.features.study.gather import gather
from walkcore.render.palette import SCORE_SCALE


def test_areas_far_apart_fill_a_panel_each_and_neighbours_share_one(town):
    def drawn(region):
        areas = gather(region, "planner").areas
        return area_map(areas, [61.25, np.nan], SCORE_SCALE)

    samples = drawn("sample")
    assert re.findall("<b>(.*)</b>", samples) == ["Central Helsinki", "Kotka suburb"]
    assert len(set(re.findall('src="(.*?)"', samples))) == 4
    outlines = dict(re.findall('title="(.*?)" style="(.*?)"', samples))
    assert [tip.partition(": ")[2] for tip in outlines] == ["61.2", "no plan stored"]
    for outline in outlines.values():  # its last corner only joins the rings
        assert np.ptp([float(x) for x in re.findall(r",([\d.]+)%", outline)[:-1]]) > 60
    assert drawn("town").count('role="img"') == 1
