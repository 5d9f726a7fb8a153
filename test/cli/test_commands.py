"""The command as a user runs it: a process of its own."""

import inspect
import json
import os
import pty
import select
import signal
import subprocess
import sys
import typing
from pathlib import Path
from xml.etree import ElementTree

import pytest

from mapfmg_ros.cli.main import app

EXAMPLES = Path(__file__).parents[2] / "examples"
COMMAND = [sys.executable, "-m", "mapfmg_ros.cli.main"]


def mapfmg(*arguments):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=60, check=False
    )
    assert "Traceback" not in done.stderr
    return done


@pytest.mark.parametrize("example", ["grid.yaml", "stockroom.yaml"])
def test_an_example_is_planned_and_validated(tmp_path, example):
    problem, output = EXAMPLES / example, tmp_path / "plan.json"
    done = mapfmg("plan", problem, "--time-limit", 30, "--output", output)
    plan = json.loads(output.read_text())
    assert (done.returncode, done.stderr, plan["status"]) == (0, "", "optimal")
    assert f"optimal: cost {plan['cost']}" in done.stdout
    assert mapfmg("validate", problem, output).returncode == 0

    del plan["robots"][0]["path"][1:3]
    output.write_text(json.dumps(plan))
    done = mapfmg("validate", problem, output)
    assert done.returncode == 1
    assert "picker_1" in done.stdout


@pytest.mark.parametrize(
    ("robot", "code", "status", "message"),
    [
        ("start: [0, 0], goals: [[2, 0]]", 1, "infeasible", "'a'"),
        ("start: [1, 0]", 2, "invalid", "is in a wall"),
        ("strat: [0, 0]", 2, "invalid", "did you mean 'start'"),
    ],
)
def test_failures_are_written_too(tmp_path, robot, code, status, message):
    problem, output = tmp_path / "problem.yaml", tmp_path / "plan.json"
    problem.write_text(f"grid: ['.@.']\nrobots: [{{name: a, {robot}}}]")
    done = mapfmg("plan", problem, "--output", output)
    assert (done.returncode, json.loads(output.read_text())["status"]) == (code, status)
    assert message in done.stdout + done.stderr
    assert mapfmg("validate", problem, output).returncode == code


@pytest.mark.parametrize("output", ["problem.yaml", "missing/plan.json", "."])
def test_a_wrong_output_is_refused(tmp_path, output):
    problem, text = tmp_path / "problem.yaml", "grid: ['.']\nrobots: []"
    problem.write_text(text)
    done = mapfmg("plan", problem, "--output", tmp_path / output)
    assert (done.returncode, done.stderr[:7], problem.read_text()) == (2, "error: ", text)


def test_warnings_are_one_plain_line(tmp_path):
    problem = tmp_path / "problem.yaml"
    problem.write_text("grid: ['.']\nrobots: [{name: é, start: [0, 0]}]", encoding="cp1252")
    done = mapfmg("plan", problem)
    assert (done.returncode, done.stderr[:9], done.stderr.count("\n")) == (0, "warning: ", 1)


def test_a_terminal_shows_progress_and_ctrl_c_still_writes_a_result(tmp_path):
    problem, output = tmp_path / "crowd.json", tmp_path / "plan.json"
    robots = [
        {"name": f"r{x}_{y}", "start": [x, y], "goals": [[11 - x, 11 - y]], "finish": "goal"}
        for x in range(12)
        for y in range(8)
    ]
    problem.write_text(json.dumps({"grid": ["." * 12] * 12, "robots": robots}))
    screen, terminal = pty.openpty()
    arguments = [*COMMAND, "plan", problem, "--time-limit", "600", "--output", output]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    process = subprocess.Popen(arguments, stderr=terminal, env=environment)
    try:
        shown = b""
        while b"lower bound" not in shown:
            assert select.select([screen], [], [], 60)[0], shown
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        code = process.wait(60)
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    assert (code, json.loads(output.read_text())["status"]) in [(0, "feasible"), (1, "timeout")]


def test_max_gap_ends_the_search_and_a_bad_one_is_refused():
    command = ["plan", EXAMPLES / "stockroom.yaml", "--solver", "anytime", "--time-limit", 600]
    assert mapfmg(*command, "--max-gap", 10).returncode == 0
    refused = mapfmg(*command, "--max-gap", -1)
    assert refused.returncode == 2
    assert "max_gap must be" in refused.stderr


def test_the_version_is_the_manifests():
    version = ElementTree.parse(EXAMPLES.parent / "package.xml").findtext("version")
    assert mapfmg("--version").stdout == f"mapfmg {version}\n"


def test_no_option_has_a_type_that_the_oldest_typer_cannot_read():
    """Typer 0.9 takes `Optional[X]`, but neither `X | None` nor `Literal`."""
    for command in (*app.registered_commands, app.registered_callback):
        for name, option in inspect.signature(command.callback).parameters.items():
            kind = option.annotation.__origin__
            if getattr(kind, "__origin__", None) is typing.Union:
                kind = kind.__args__[0]
            assert kind in (str, int, float, bool, Path), name


def test_each_bad_place_has_a_line_of_its_own(tmp_path):
    problem, output = tmp_path / "problem.json", tmp_path / "plan.json"
    robots = [{"name": "a", "start": [0, 0], "goals": [[x, 0] for x in range(1, 9)]}]
    problem.write_text(json.dumps({"grid": [".@@@@@@@@"], "robots": robots}))
    for command in (("plan", problem, "--output", output), ("validate", problem, output)):
        done = mapfmg(*command)
        assert done.returncode == 2
        assert ["nearest usable point" in line for line in done.stderr.splitlines()] == [True] * 8
    assert len(json.loads(output.read_text())["failures"]) == 8


def test_a_released_plan_validates_though_its_places_no_longer_snap():
    folder = Path(__file__).parents[1] / "data" / "version_1_plans"
    command = [sys.executable, "-m", "mapfmg_ros.cli.main", "validate", "exact.yaml", "exact.json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout[:6]) == (0, "valid:")
