"""Planning for coverage: as much home weight as possible within the radius of every category."""
