"""One HTML page that holds its own data, style and code: a replay, or a map to edit."""

from pathlib import Path

from ..formats.files import PathLike, within, write_whole
from .map_scene import MapInputs
from .pages import page_data, page_html
from .sources import read_scene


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
        page = page_html(scene.kind, page_data(scene, Path(source_json_path).name))
    write_whole(html_path, page)
