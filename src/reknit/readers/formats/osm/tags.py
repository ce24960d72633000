"""The classes of roads, and the tags that the user's options ask for."""

import re

from reknit.readers.options import LINK_COLUMNS, Options

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
ROAD_CLASSES = {
    *_MAIN,
    *(f"{kind}_link" for kind in _MAIN),
    *("unclassified", "residential", "living_street", "service", "track", "road", "busway"),
}
PATH_CLASSES = {"footway", "path", "pedestrian", "steps", "cycleway", "bridleway", "corridor", "trail"}


def base_class(kind: str) -> str:
    """A class without its variant: "primary" for "primary_link", "track" for Geofabrik's "track_grade2"."""
    return re.sub(r"_(link|grade\d)$", "", kind.lower())


def asked_tags(options: Options) -> list[str]:
    """The columns of links that the options name."""
    named = [getattr(options, key) for key in (*LINK_COLUMNS, "skill", "earliest", "bridge")]
    return [key for key in (*named, *(options.where or {})) if isinstance(key, str)]
