"""A replay: one HTML page that holds its own data, style and code."""

import base64
import io
import json
import re
import zlib
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ..formats.document import load_json
from ..formats.files import PathLike, within, write_whole
from ..formats.plan_file import load_plan
from ..formats.problem_file import load_problem
from ..formats.run_reader import run_from_dict
from ..maps.occupancy import Points
from ..model.errors import InvalidInputError
from .scene import Scene, plan_scene, problem_scene, run_scene

_SCRIPTS = ("scene.js", "view.js", "painter.js", "panel.js", "player.js")
_STEPS_A_RADIUS = 256  # positions are rounded to these
_WALL, _UNKNOWN, _FLOOR = (168, 179, 196), (226, 230, 237), (255, 255, 255)


def write_replay(
    source_json_path: PathLike, html_path: PathLike, problem_path: PathLike | None = None
) -> None:
    """Render a run, a plan or a problem file. A plan's problem gives it its map."""
    scene = _read_scene(source_json_path, problem_path)
    with within(source_json_path):
        page = _page(scene, Path(source_json_path).name)
    write_whole(html_path, page)


def _read_scene(source: PathLike, problem: PathLike | None) -> Scene:
    with within(source):
        data = {} if Path(source).suffix.lower() in (".yaml", ".yml") else load_json(source)
        if not isinstance(data, Mapping):
            raise InvalidInputError("is not a run, a plan or a problem")
    if "status" in data:
        plan, stated = load_plan(source), None if problem is None else load_problem(problem)
        with within(source):
            return plan_scene(plan, stated)
    if problem is not None:
        raise InvalidInputError(f"{source}: is not a plan, so it takes no --problem")
    if "version" in data or "orders_completed" in data:
        with within(source):
            return run_scene(run_from_dict(data))
    return problem_scene(load_problem(source))


def _page(scene: Scene, title: str) -> str:
    def asset(name: str) -> str:
        return (files(__package__) / "page" / name).read_text("utf-8")

    data = vars(scene) | {
        "title": title,
        "stops": [vars(stop) for stop in scene.stops],
        "traces": _packed(scene.traces, scene.radius),
        "roadmap": _packed(scene.roadmap, scene.radius),
        "map": scene.map and scene.map | {"image": _coloured(scene.map["image"])},
    }
    parts = {
        "style": asset("style.css"),
        "script": "\n".join(map(asset, _SCRIPTS)),
        # Without "<", no name can end the element that holds the data.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], asset("index.html"))


def _packed(lines: Sequence[Points], radius: float) -> dict[str, Any]:
    """Lists of points as deflated whole steps from each to the next, a tenth the size of JSON."""
    points = np.concatenate([np.empty((0, 2)), *lines])
    origin = points[0] if len(points) else np.zeros(2)
    unit = max(radius / _STEPS_A_RADIUS, np.abs(points - origin).max(initial=0) / 2**29)
    if not 0 < unit < np.inf:
        raise InvalidInputError("its sizes are too extreme to draw")
    steps = np.diff(np.rint((points - origin) / unit), axis=0, prepend=0).astype("<i4")
    return {
        "origin": origin.tolist(),
        "unit": unit,
        "lengths": [len(line) for line in lines],
        "steps": base64.b64encode(zlib.compress(steps.tobytes())).decode(),
    }


def _coloured(png: str) -> str:
    image = Image.open(io.BytesIO(base64.b64decode(png))).convert("L")
    image.putpalette([*_WALL * 128, *_UNKNOWN * 100, *_FLOOR * 28])
    image.save(result := io.BytesIO(), "PNG")
    return base64.b64encode(result.getvalue()).decode()
