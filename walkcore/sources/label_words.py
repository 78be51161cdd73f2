"""The words of ordinary labels, such as "Elementary School", beyond the catalogue's own.

All are in lower case, with no accents or punctuation. Commas part the phrases.
"""

# A label that ends in one of these, or in its plural, is of that kind.
ENDINGS = {
    "grocery": "grocer, super store, superstore, super market, hypermarket, supercenter, "
    "supercentre, food store, lebensmittelmarkt, supermarkt, discounter",
    "restaurant": "diner, eatery, bistro, pizzeria, gaststatte",
    "school": "schule, grundschule, hauptschule, realschule, gesamtschule, oberschule, "
    "basisschool, k 8, k 12",
    "shopping": "shopping centre, shopping center, shopping mall, clothing",
    "coffee": "coffee house, coffeehouse, coffeeshop",
    "bank": "credit union",
    "park": "parkette, parkland",
    "books": "bookshop, bookstore, book shop, book store",
    "entertainment": "theater, movie theater",
    "convenience": "corner store, corner shop, mini mart, minimart, bodega",
    "pharmacy": "chemist, apotheke",
    "doctor": "general practitioner, medical centre, medical center, primary care",
    "childcare": "nursery school, pre school, day care center, day care centre, daycare center, "
    "daycare centre, childcare center, childcare centre, creche, kita",
    "transit": "subway station, metro station, rail station, railway station",
    "library": "bibliothek, bucherei",
    "playground": "play area, spielplatz",
}
# In these languages the noun comes first.
BEGINNINGS = {
    "grocery": "supermarche, hypermarche, epicerie, supermercado, supermercato",
    "restaurant": "restaurante, ristorante",
    "school": "ecole, lycee, escuela, colegio, escola, scuola",
    "park": "parc, parque, parco",
    "convenience": "depanneur",
    "pharmacy": "pharmacie, farmacia",
    "childcare": "garderie, guarderia",
    "library": "bibliotheque, biblioteca",
}
# They may follow the noun, as in "Grocery Store" and "Library Branch".
FILLERS = "store, shop, branch, building, facility, location, outlet, chain, retail, retailer"
# With one of these, a label is something else.
EXCEPTIONS = {
    "grocery": "combination, other, specialty, speciality, convenience, liquor, wine, beer, gas, "
    "fuel, dollar, pet, wholesale, wholesaler, warehouse, distribution, farmer, farm, pantry, "
    "butcher, bakery, health food, delivery",
    "restaurant": "supply, wholesale, mobile",
    "school": "driving, music, dance, language, adult, beauty, barber, trade, flight, law, "
    "medical, business, graduate, sunday, swim, art, cooking, conduite, musique, danse, nursery, "
    "pre, after, virtual, online, office, administration, bus",
    "bank": "food, blood, land, river, seed, bottle",
    "park": "car, parking, industrial, business, office, retail, trailer, mobile, caravan, rv, "
    "science, technology, research, theme, amusement, ride, industriel, stationnement",
    "doctor": "veterinary, vet, animal, pet, dental, legal",
    "childcare": "adult, dog, doggy, pet",
    "library": "tool, toy, mobile",
    "coffee": "internet",
}
# Any kind stops being one with these.
GONE = "former, closed, proposed, planned, future, vacant, not, non, no"
# Labels made only of these are of the kind that the file or the column is named after.
SORTS = {
    "grocery": "chain, independent, large, medium, small, full, service, discount, organic",
    "school": "elementary, primary, middle, secondary, high, junior, senior, intermediate, public, "
    "private, charter, magnet, catholic, separate, independent, english, french, es, ms, hs",
    "park": "neighbourhood, neighborhood, community, regional, city, district, local, mini, pocket",
    "library": "branch, central, main, regional, district, neighbourhood, neighborhood, public",
    "restaurant": "full, limited, service, fast, food, casual, fine, dining",
}
