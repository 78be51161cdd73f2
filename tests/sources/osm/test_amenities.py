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
