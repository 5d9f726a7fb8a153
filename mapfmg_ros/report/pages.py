"""Puts a page together from the parts in page/, and a scene."""

import json
import re
from importlib.resources import files

from .packing import coloured, packed_angles, packed_points
from .scene import Scene

# Each script declares names for those after it, and none does anything until it is called.
_STAGE = ("text", "scene", "view", "ruler", "stage", "shapes", "floor")
_PLAYER = (*_STAGE, "painter", "lists", "legend", "player")
# The scripts of each page, and the class that runs it.
_PAGES = {
    "replay": ((*_PLAYER, "replay_panel", "replay_player"), "ReplayPlayer"),
    "live": ((*_PLAYER, "live_painter", "live_panel", "live_player"), "LivePlayer"),
    "editor": (
        (*_STAGE, "locations", "checker", "editor_painter", "editor_panel", "editor"),
        "Editor",
    ),
}


def page_data(scene: Scene, title: str) -> str:
    """The scene as page/scene.js reads it."""
    data = vars(scene) | {
        "title": title,
        "stops": [vars(stop) for stop in scene.stops],
        "traces": packed_points(scene.traces, scene.radius),
        "headings": packed_angles(scene.headings),
        "roadmap": packed_points(scene.roadmap, scene.radius),
        "map": scene.map and scene.map | {"image": coloured(scene.map["image"])},
    }
    # Without "<", no name can end the element that holds the data.
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def page_html(kind: str, data: str) -> str:
    """`kind` is the scene's."""
    page = {"map": "editor", "live": "live"}.get(kind, "replay")
    scripts, main = _PAGES[page]
    start = f"await new {main}(await loadScene()).start();\n"
    parts = {
        "connect": "'self'" if page == "live" else "'none'",
        "style": _asset("style.css") + (_asset("editor.css") if page == "editor" else ""),
        "controls": _asset(f"{page}.html"),
        "script": "\n".join([*(_asset(f"{name}.js") for name in scripts), start]),
        "data": data,
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _asset("index.html"))


def _asset(name: str) -> str:
    return (files(__package__) / "page" / name).read_text("utf-8")
