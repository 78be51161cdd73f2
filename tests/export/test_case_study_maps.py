from walkcore.export.case_study.maps import area_map
from walkcore.study.gather import gather
from walkcore.viz.palette import SCORE_SCALE


def test_areas_far_apart_fill_a_panel_each_and_neighbours_share_one(town):
    def drawn(region):
        study = gather(region, "planner")
        return area_map(study.sizes, "today", study.areas, SCORE_SCALE)

    samples = drawn("sample")
    assert [label.text for label in samples.layout.annotations] == [
        "Central Helsinki",
        "Kotka suburb",
    ]
    assert len({image.source for image in samples.layout.images}) == 2
    assert all(max(area.x) - min(area.x) > 150 for area in samples.data if area.fill)
    assert len(drawn("town").layout.images) == 1
