"""What `mapfmg render` takes, and the lines that it draws."""

from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from mapfmg_ros.cli.main import app
from mapfmg_ros.model.errors import InvalidInputError
from mapfmg_ros.model.grid_graph import GridGraph
from mapfmg_ros.model.one_way import with_one_way
from mapfmg_ros.report.lines import graph_lines
from mapfmg_ros.report.map_scene import MapInputs
from mapfmg_ros.report.sources import read_scene

EXAMPLES = Path(__file__).parents[2] / "examples"
MAP, LOCATIONS = EXAMPLES / "stockroom_map.yaml", EXAMPLES / "stockroom_locations.yaml"


@pytest.mark.parametrize(
    ("source", "inputs", "message"),
    [
        (MAP, {"map": MAP}, "is a map itself, so it takes no --map"),
        (MAP, {"options": {"robot_radius": 0}}, "--robot-radius must be above 0"),
        (LOCATIONS, {"options": {"cell_size": 1}}, "--cell-size needs --map"),
        (EXAMPLES / "stockroom.yaml", {"keepout": MAP}, "--keepout is for a map.* is a problem"),
        (EXAMPLES / "stockroom_map.pgm", {}, "is an image"),
        (EXAMPLES / "stockroom_orders.yaml", {}, "is not a run, a plan, a problem, a map"),
    ],
)
def test_what_does_not_go_together_is_refused(source, inputs, message):
    with pytest.raises(InvalidInputError, match=message):
        read_scene(source, None, MapInputs(**inputs))


def test_flags_shape_the_roadmap(tmp_path):
    flags = ["--map", MAP, "--robot-radius", 0.2, "--cell-size", 0.7, "--output", tmp_path / "a"]
    assert CliRunner().invoke(app, list(map(str, ["render", LOCATIONS, *flags]))).exit_code == 0
    assert '["robot radius","0.2 m"],["cell size","0.7 m"]' in (tmp_path / "a").read_text()


def test_edges_join_into_lines_by_direction_and_by_part():
    grid = GridGraph.from_rows(["...@.", ".@.@@", "....."])
    pairs = [[(2, 0), (1, 0)], [(1, 0), (0, 0)], [(2, 2), (3, 2)]]
    lines = [
        sorted(np.reshape(each, (-1, 4)).tolist())
        for each in graph_lines(with_one_way(grid, pairs))
    ]
    assert lines == [
        [[0, 0, 0, 2], [0, 2, 2, 2], [2, 0, 2, 2]],
        [[2, 0, 0, 0]],
        [[3, 2, 4, 2], [4, 0, 4, 0]],
        [[2, 2, 3, 2]],
    ]
