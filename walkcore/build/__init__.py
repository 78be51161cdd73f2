"""From Layers to Instances: the network, joining places to it, and distances."""
