import subprocess
import sys

import pytest
import yaml

from mapfmg_ros import InvalidInputError, load_problem, solve

BAY = """\
map:
  dimensions: [5, 2]
  obstacles:
    - !!python/tuple [0, 1]
    - !!python/tuple [1, 1]
    - [3, 1]
    - [4, 1]
agents:
  - name: 007
    start: [0, 0]
    goal: [4, 0]
  - name: west
    start: !!python/tuple [4, 0]
    goals: [[0, 0], [3, 0]]
"""


def write(tmp_path, text):
    path = tmp_path / "input.yaml"
    path.write_text(text)
    return path


def test_agents_finish_on_a_goal(tmp_path):
    plan = solve(load_problem(write(tmp_path, BAY)), "hcbs", 60)
    assert (plan.cost, [robot.path[-1] for robot in plan.robots]) == (11, [(4, 0), (0, 0)])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[3, 1]", "[3, 2]", r"line 6: an obstacle at \[3, 2\] is off the 5 x 2 map"),
        ("[3, 1]", "[3.5, 1]", "line 6: an obstacle must be a whole number"),
        ("obstacles", "obstacle", "line 3: .*did you mean 'obstacles'"),
        ("agents", "agent", "did you mean 'agents'"),
        ("    goal: [4, 0]\n", "", "agent 0: give exactly one of 'goal' and 'goals'"),
        ("[5, 2]", "[500000, 200000]", "limit"),
        ("!!python/tuple [4, 0]", "!!python/object/apply:os.getpid []", "is not supported"),
    ],
)
def test_a_bad_file_names_the_place(tmp_path, old, new, message):
    with pytest.raises(InvalidInputError, match=message):
        load_problem(write(tmp_path, BAY.replace(old, new)))


def test_plan_writes_a_schedule(tmp_path):
    output = tmp_path / "schedule.yaml"
    command = ["-m", "mapfmg_ros.cli.main", "plan", write(tmp_path, BAY), "--schedule", output]
    subprocess.run([sys.executable, *command], check=True)
    written = yaml.safe_load(output.read_text())
    assert (written["statistics"]["cost"], written["statistics"]["makespan"]) == (11, 6)
    assert list(written["schedule"]) == ["007", "west"]
    assert written["schedule"]["west"][:2] == [{"x": 4, "y": 0, "t": 0}, {"x": 3, "y": 0, "t": 1}]
