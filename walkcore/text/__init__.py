"""Every sentence that describes a result, and the one vocabulary.

A sentence is one whole string with named fields, given to `say`, or a whole singular and a whole
plural, given to `say_count`. Functions here return text, never HTML.

One word for each thing, on screen and in messages:

    word           means                                               not
    amenity        one grocery, school or the like, new or existing    place, facility
    category       groceries, or schools, taken together               kind, type
    home           a point where people live                           place, residence
    site           where a new amenity could go: a lot or a corner     place, location
    lot            a site that is a piece of land                      parcel, plot
    street corner  a site that is a junction                           intersection
    area           what one plan is made for                           neighbourhood, place
    region         the areas that are built from one set of data       city, data set
    place          a town or district of the world, not yet a region
    scenario       the question: an area, settings and changes         plan
    plan           the answer: new amenities on sites                  scenario, solution
    change         one what-if, such as a site that is ruled out       edit
    coverage       the share within the chosen walk of every category  access, service
    score          out of 100; a gain or a loss is in points           walkability
"""
