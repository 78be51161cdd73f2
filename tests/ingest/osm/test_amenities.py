def found(extract):
    return sorted(extract.read().amenities[["category", "name"]].itertuples(False, None))


def test_a_school_mapped_three_times_counts_once_with_its_grounds(extract):
    extract.node(25, 25, amenity="school", name="Hill School")
    extract.square(20, 20, 20, amenity="school", building="school")
    extract.square(0, 0, 100, amenity="school")
    [school] = extract.read().amenities.itertuples()
    assert (school.id, school.name, school.geometry.geom_type) == (
        "way/3",
        "Hill School",
        "Polygon",
    )


def test_a_shop_and_its_point_at_the_door_count_once(extract):
    extract.square(0, 0, 30, shop="supermarket", name="Corner Foods")
    extract.node(-3, 5, shop="supermarket", name="CORNER FOODS")
    extract.node(400, 5, shop="supermarket", name="Corner Foods")
    assert found(extract) == [("grocery", "Corner Foods")] * 2


def test_restaurants_at_one_address_each_count(extract):
    extract.square(0, 0, 30, amenity="restaurant", building="yes")
    extract.node(5, 5, amenity="restaurant", name="Ann's")
    extract.node(6, 5, amenity="restaurant", name="Bo's")
    extract.node(200, 5, amenity="restaurant")
    extract.node(201, 5, amenity="restaurant")
    assert [name for _, name in found(extract)] == ["", "", "Ann's", "Bo's"]


def test_one_object_counts_once_in_each_of_its_categories(extract):
    extract.node(0, 0, amenity="cafe", shop="books", name="Pages")
    extract.node(300, 0, amenity="library", shop="books", name="Stacks")
    assert found(extract) == [
        ("books", "Pages"),
        ("books", "Stacks"),
        ("coffee", "Pages"),
        ("library", "Stacks"),
    ]
    assert extract.read().amenities["id"].is_unique


def test_two_unnamed_restaurants_in_one_restaurant_building_count_twice(extract):
    extract.square(0, 0, 30, amenity="restaurant", building="yes")
    extract.node(5, 5, amenity="restaurant")
    extract.node(20, 5, amenity="restaurant")
    layers = extract.read()
    assert len(layers.amenities) == 2
    assert any("Of 3 mapped amenities, 1 repeat" in note for note in layers.notes)


def names_under(rules, extract):
    amenities = extract.read().amenities
    return sorted(amenities["name"][amenities["rules"].isin(["", rules])])


def test_closed_and_private_places_count_only_under_paper_rules(extract):
    shut = [{"disused": "yes"}, {"abandoned": "yes"}, {"opening_hours": "closed"}, {"access": "no"}]
    for number, tags in enumerate(shut):
        extract.node(number * 100, 0, shop="supermarket", name=f"Shut {number}", **tags)
    extract.node(0, 100, amenity="school", name="Shut School (historical)")
    extract.square(0, 200, 40, leisure="park", access="private", name="Shut Park")
    extract.square(100, 200, 40, leisure="park", access="no", foot="yes", name="Open Park")
    extract.square(200, 200, 40, amenity="school", access="private", name="Open School")
    assert names_under("planner", extract) == ["Open Park", "Open School"]
    assert len(names_under("paper", extract)) == 8
    assert any("closed (4), private (2)" in note for note in extract.read().notes)


def test_a_closed_shop_does_not_swallow_the_one_that_took_its_place(extract):
    extract.square(0, 0, 30, shop="supermarket", disused="yes")
    extract.node(5, 5, shop="supermarket", name="New Foods")
    amenities = extract.read().amenities
    assert amenities["id"][amenities["rules"] != "paper"].str.startswith("node/").tolist() == [True]


def test_only_schools_for_children_count(extract):
    others = [
        {"name": "Ace Driving School"},
        {"name": "Volkshochschule"},
        {"name": "Lingua", "school": "language"},
        {"name": "Tech", "isced:level": "5"},
        {"name": "Evenings", "min_age": "18"},
    ]
    real = [{"name": "Hill Academy"}, {"name": "Dance High", "isced:level": "2;3"}]
    for number, tags in enumerate(others + real):
        extract.node(number * 60, 0, amenity="school", **tags)
    assert names_under("planner", extract) == ["Dance High", "Hill Academy"]


def test_each_value_of_a_list_counts(extract):
    extract.node(0, 0, shop="bakery; supermarket", amenity="cafe;pharmacy")
    extract.node(100, 0, shop="supermarket_supplies")
    assert [name for name, _ in found(extract)] == ["coffee", "grocery", "pharmacy"]


def test_a_stop_on_both_sides_of_a_street_is_one_and_is_reached_on_either(extract):
    extract.node(0, -60, highway="bus_stop", public_transport="platform", name="Market")
    extract.node(90, -40, highway="bus_stop", name="Market")
    extract.node(300, -60, highway="bus_stop")
    extract.node(305, -40, highway="bus_stop", name="Mill westbound")
    stops = extract.read().amenities
    assert stops["name"].tolist() == ["Market", "Mill westbound"]
    assert stops.count_geometries().tolist() == [2, 2]


def test_a_playground_in_a_school_yard_is_not_for_everyone(extract):
    extract.square(0, 0, 100, amenity="school", name="School")
    extract.node(50, 50, leisure="playground", name="Yard")
    extract.node(200, 50, leisure="playground", name="Swings")
    extract.node(300, 50, amenity="doctors", healthcare="doctor", name="Surgery")
    assert names_under("planner", extract) == ["School", "Surgery", "Swings"]
