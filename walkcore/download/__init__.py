"""OpenStreetMap and the City of Toronto's portal, over the internet, as Layers."""
