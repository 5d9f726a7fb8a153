"""The League's driver on a small instance, replayed by the League's rules."""

import json
import random
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "league.py"
ROWS = ["......", ".@..@.", "......", ".@..T.", "......"]
FREE = [cell for cell, sign in enumerate("".join(ROWS)) if sign == "."]


def play(folder, seconds, **changes):
    rng = random.Random(0)
    starts, tasks = rng.sample(FREE, 6), [rng.choices(FREE, k=3) for _ in range(7)]
    (folder / "m.map").write_text("type octile\nheight 5\nwidth 6\nmap\n" + "\n".join(ROWS))
    (folder / "a").write_text("# agents\n6\n" + "\n".join(map(str, starts)))
    (folder / "t").write_text("7\n" + "\n".join(",".join(map(str, task)) for task in tasks))
    instance = {"mapFile": "m.map", "agentFile": "a", "taskFile": "t", "teamSize": 6}
    (folder / "i.json").write_text(json.dumps(instance | {"numTasksReveal": 1.5} | changes))
    options = ["--steps", "60", "--step-seconds", seconds, "--output", folder / "out.json"]
    command = [sys.executable, SCRIPT, folder / "i.json", *options]
    return subprocess.run(command, capture_output=True, text=True, check=False), starts, tasks


def test_a_result_keeps_the_rules(tmp_path):
    _, at, tasks = play(tmp_path, "0.05")
    result = json.loads((tmp_path / "out.json").read_text())
    facing, places = [0] * 6, [at]
    for actions in zip(*(path.split(",") for path in result["actualPaths"]), strict=True):
        facing = [
            (f + {"R": 1, "C": -1}.get(a, 0)) % 4 for f, a in zip(facing, actions, strict=True)
        ]
        moves = [(1, 6, -1, -6)[f] * (a == "F") for f, a in zip(facing, actions, strict=True)]
        pairs = {(cell, cell + move) for cell, move in zip(at, moves, strict=True) if move}
        places.append(at := [cell + move for cell, move in zip(at, moves, strict=True)])
        assert len(set(at) & set(FREE)) == 6
        assert not any((b, a) in pairs or abs(a % 6 - b % 6) > 1 for a, b in pairs)
    assert len(places) == 61
    progress = {}
    for step, robot, task, done in result["events"]:
        assert places[step][robot] == tasks[task % 7][done - 1]
        assert progress.get(task, (robot, 0)) == (robot, done - 1)
        progress[task] = robot, done
    assert sum(done == 3 for _, done in progress.values()) == result["numTaskFinished"] > 0


def test_steps_that_overrun_are_lost(tmp_path):
    assert "0 tasks in 60 steps, 60 lost" in play(tmp_path, "1e-9")[0].stdout


def test_a_bad_instance_is_refused(tmp_path):
    ran = play(tmp_path, "0.05", teamSize=7)[0]
    assert (ran.returncode, "7 different starts" in ran.stderr) == (2, True)
