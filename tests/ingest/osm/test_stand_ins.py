from walkcore.ingest.build import build_instances


def draw_streets(extract):
    """A 400 m square of ten streets, 4 km in all."""
    for at in range(0, 401, 100):
        extract.way(*((at, y) for y in range(0, 401, 100)), highway="residential", name="Avenue")
        extract.way(*((x, at) for x in range(0, 401, 100)), highway="residential", name="Street")


def kinds(layers):
    return layers.homes["building"].value_counts().to_dict()


def test_bare_streets_stand_in_for_homes_and_the_area_says_so(blank):
    draw_streets(blank)
    blank.way((400, 0), (3000, 0), highway="primary")
    blank.way((3000, 0), (3000, 900), highway="residential", name="Lonely Lane")
    layers = blank.read()
    assert kinds(layers) == {"street": 200}
    assert "along 4.0 km of residential streets" in layers.notes[0]
    [instance] = build_instances("bare", layers, rules=["planner"])
    assert instance.homes.people.sum() == 500
    assert instance.facts.caveats == (
        "Few buildings are mapped here, so 100% of the people are guessed "
        "from residential streets.",
    )


def test_addresses_come_before_streets_but_not_those_of_shops_or_mapped_buildings(blank):
    draw_streets(blank)
    for x in range(10, 400, 50):
        for y in range(10, 420, 100):
            blank.node(x, y, addr__housenumber=str(x), addr__street="Street")
    blank.node(33, 10, addr__housenumber="33", shop="bakery")
    blank.square(5, 5, 12, building="house")
    assert kinds(blank.read()) == {"address": 39, "house": 1}


def test_streets_on_industrial_land_get_no_homes(blank):
    draw_streets(blank)
    blank.square(-10, -10, 420, landuse="industrial")
    assert kinds(blank.read()) == {}


def test_a_mapped_town_keeps_its_one_bare_corner_bare(blank):
    draw_streets(blank)
    for x in range(40, 300, 100):
        for y in range(40, 400, 100):
            blank.square(x, y, 20, building="house")
    blank.node(395, 395, addr__housenumber="1")
    assert kinds(blank.read()) == {"house": 12}
