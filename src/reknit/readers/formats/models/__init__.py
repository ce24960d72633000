"""The network in a model of traffic, water or power. Each is read as data: no simulator is started."""
