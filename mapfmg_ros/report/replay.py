"""One HTML page that holds its own data, style and code: a replay, or a map to edit."""

import json
import re
from importlib.resources import files
from pathlib import Path

from ..formats.files import PathLike, within, write_whole
from .map_scene import MapInputs
from .packing import coloured, packed_angles, packed_points
from .scene import Scene
from .sources import read_scene

# Each script declares names for those after it, and none does anything until it is called.
_STAGE = ("text", "scene", "view", "ruler", "stage", "shapes", "floor")
_PLAYER = (*_STAGE, "painter", "panel", "player")
_EDITOR = (*_STAGE, "locations", "checker", "editor_painter", "editor_panel", "editor")


def write_replay(
    source_json_path: PathLike,
    html_path: PathLike,
    problem_path: PathLike | None = None,
    inputs: MapInputs | None = None,
) -> None:
    """Render a run, a plan, a problem, a map, a locations file or a route graph.

    A plan's problem gives it its map. `inputs` go with the last three.
    """
    scene = read_scene(source_json_path, problem_path, inputs or MapInputs())
    with within(source_json_path):
        page = _page(scene, Path(source_json_path).name)
    write_whole(html_path, page)


def _page(scene: Scene, title: str) -> str:
    is_map = scene.kind == "map"
    scripts = [_asset(f"{name}.js") for name in (_EDITOR if is_map else _PLAYER)]
    start = f"await new {'Editor' if is_map else 'Player'}(await loadScene()).start();\n"
    data = vars(scene) | {
        "title": title,
        "stops": [vars(stop) for stop in scene.stops],
        "traces": packed_points(scene.traces, scene.radius),
        "headings": packed_angles(scene.headings),
        "roadmap": packed_points(scene.roadmap, scene.radius),
        "map": scene.map and scene.map | {"image": coloured(scene.map["image"])},
    }
    parts = {
        "style": _asset("style.css") + (_asset("editor.css") if is_map else ""),
        "controls": _asset("editor.html" if is_map else "replay.html"),
        "script": "\n".join([*scripts, start]),
        # Without "<", no name can end the element that holds the data.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _asset("index.html"))


def _asset(name: str) -> str:
    return (files(__package__) / "page" / name).read_text("utf-8")
