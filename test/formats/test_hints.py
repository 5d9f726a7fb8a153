"""Messages and warnings that must name the true cause."""

import warnings
from pathlib import Path

import pytest

from mapfmg_ros import InvalidInputError, load_map, load_problem

MAP = Path(__file__).parents[2] / "examples" / "stockroom_map.yaml"
AGENT = "map: {dimensions: [2, 1]}\nagents:\n- {name: a, start: [0, 0], potentialGoals: [[1, 0]]}"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"grid": ["."]\n "robots": []}', "line 2: not valid JSON: Expecting ','"),
        ("a.json", '{"grid": ["."], "robots": [', "line 1: not valid JSON"),
        ("a.json", '{"grid": "\x01"}', "line 1: not valid JSON: Invalid control"),
        ("a.txt", '{"grid": ["."]]', "line 1: not valid JSON"),
        ("a.yaml", "{grid: [.]]", "line 1: not valid YAML"),
        ("a.yaml", "roadmap: {edges: []}\nagents: []", "line 1: .* roadmap files are not"),
        ("a.yaml", AGENT, "line 3: agent 0: potentialGoals asks for one goal to be assigned"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InvalidInputError, match=message):
        load_problem(tmp_path / name)


def test_a_missing_radius_warns_and_a_stated_zero_does_not(tmp_path):
    (path := tmp_path / "problem.yaml").write_text(f"map: {MAP}\nrobots: []")
    for load, file in ((load_map, MAP), (load_problem, path)):
        with pytest.warns(UserWarning, match="no robot_radius"):
            load(file)
    path.write_text(f"map: {MAP}\nrobots: []\nrobot_radius: 0")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert load_problem(path).graph.size == load_map(MAP, robot_radius=0.0).size
