"""`simulate` and `render`, each as a process of its own."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.distance import pdist

EXAMPLES = Path(__file__).parents[2] / "examples"
COMMAND = [sys.executable, "-m", "mapfmg_ros.cli.main"]
MAP = ("--map", EXAMPLES / "stockroom_map.yaml")
LOCATIONS = ("--locations", EXAMPLES / "stockroom_locations.yaml")
ORDERS = ("--order-file", EXAMPLES / "stockroom_orders.csv")


def mapfmg(*arguments):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120, check=False
    )
    assert "Traceback" not in done.stderr
    return done


def test_late_robots_finish_without_touching_and_the_run_renders(tmp_path):
    output, page = tmp_path / "run.json", tmp_path / "run.html"
    done = mapfmg(
        "simulate", "--robots", 6, "--orders", 12, "--delay-probability", 0.2, "--output", output
    )
    run = json.loads(output.read_text())
    assert (done.returncode, run["orders_completed"], run["collisions"]) == (0, 12, 0)
    assert "real-time factor" in done.stdout
    traces = np.array([robot["trace"] for robot in run["robots"]])
    assert min(pdist(at).min() for at in traces.swapaxes(0, 1)) >= 2 * run["robot_radius"]
    picks = sum(not visit["is_station"] for visit in run["visits"])
    assert run["picks_per_hour"] == pytest.approx(3600 * picks / run["duration"], rel=0.01)
    assert mapfmg("render", output, "--output", page).returncode == 0
    assert "robot_6" in page.read_text()


def test_a_users_map_locations_and_orders(tmp_path):
    done = mapfmg("simulate", *MAP, *LOCATIONS, *ORDERS, "--output", tmp_path / "run.json")
    run = json.loads((tmp_path / "run.json").read_text())
    assert (done.returncode, run["orders_completed"], run["picks_completed"]) == (0, 4, 7)


def test_an_order_behind_a_wall_fails_and_the_rest_go_on(tmp_path):
    pixels = np.full((60, 120), 254, dtype=np.uint8)
    pixels[:, 80:84] = 0
    Image.fromarray(pixels).save(tmp_path / "stockroom_map.pgm")
    files = {
        "map.yaml": MAP[1].read_text(),
        "places.yaml": "stations: {out: [1, 2]}\nparking: [[1, 1]]",
        "orders.csv": "order,x,y,station\nwalled,5,1,out\nopen,3,1,out",
    }
    flags = []
    for flag, (name, text) in zip((MAP, LOCATIONS, ORDERS), files.items(), strict=True):
        (tmp_path / name).write_text(text)
        flags += [flag[0], tmp_path / name]
    done = mapfmg("simulate", *flags)
    assert done.returncode == 1
    assert "order 'walled' failed" in done.stderr
    assert "orders completed  1" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--delay-probability", "nan"), "must be 0 to 1"),
        (("--allow-unknown",), "--allow-unknown needs --map"),
        (MAP, "--map needs --locations"),
        ((*MAP, *LOCATIONS, "--lanes", 1), "--lanes is for a generated warehouse"),
        ((*MAP, *LOCATIONS, "--robots", 4), "a parking spot each"),
        (ORDERS, "line 2: order 'A-100': pick 'bolts' is not a known pick"),
    ],
)
def test_bad_input_is_refused_before_the_run(tmp_path, arguments, message):
    done = mapfmg("simulate", *arguments, "--output", tmp_path / "run.json")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_run(tmp_path):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "simulate", "--orders", "1000000", "--output", tmp_path / "run.json"]
    process = subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    try:
        shown = b""
        while b"Ctrl-C stops" not in shown:
            assert select.select([ours], [], [], 60)[0]
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)
    run = json.loads((tmp_path / "run.json").read_text())
    assert len(run["robots"]) == 12
    assert run["robots"][0]["trace"]


def room(folder, band):
    """Six metres by three, with a band of this grey across x from 3 to 4."""
    pixels = np.full((60, 120), 254, dtype=np.uint8)
    pixels[:, 60:80] = band
    folder.mkdir()
    Image.fromarray(pixels).save(folder / "stockroom_map.pgm")
    (folder / "map.yaml").write_text(MAP[1].read_text())
    return folder / "map.yaml"


def test_every_map_setting_reaches_the_run(tmp_path):
    places = tmp_path / "places.yaml"
    places.write_text("picks: {a: [3.5, 1.5]}\nstations: {b: [1, 2]}\nparking: [[1, 1]]")

    def simulate(map_file, *flags):
        done = mapfmg("simulate", "--map", map_file, "--locations", places, "--orders", 1, *flags)
        return done.returncode, done.stderr

    free, grey = room(tmp_path / "free", 254), room(tmp_path / "grey", 150)
    unknown = room(tmp_path / "unknown", 205)
    grey.write_text(MAP[1].read_text().replace("mode: trinary", "") + "\nmode: scale")
    assert simulate(unknown, "--allow-unknown", "--cell-size", 0.7)[0] == 0
    assert "is in a wall" in simulate(grey, "--occupied-threshold", 20)[1]
    assert "keepout zone" in simulate(free, "--keepout", room(tmp_path / "mask", 0))[1]
    assert "must be at least 0.5" in simulate(free, "--cell-size", 0.3)[1]
    code, errors = simulate(free, "--snap-tolerance", 0)
    assert (code, errors.count("error: "), errors.count("\n")) == (2, 3, 3)


def test_a_long_run_reports_without_a_terminal():
    command = [*COMMAND, "simulate", "--robots", "2", "--orders", "1000000000"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("/1000000000 orders" in line for line in process.stderr)
        finally:
            process.kill()


def test_an_export_runs_with_its_columns_and_encoding_and_is_confirmed_after_its_dwell(tmp_path):
    orders, places, run = (tmp_path / name for name in ("orders.csv", "places.csv", "run.json"))
    orders.write_text("注文,棚\nA1,ボルト\n", "cp932")
    rows = "name,type,x,y,dwell,confirm\nボルト,pick,3,3.6,40,{0}\n"
    rows += "out,station,3,0.8,,{0}\n,parking,3,6.9"
    options = ("--columns", "order=注文,pick=棚", "--encoding", "cp932", "--output", run)
    visits = []
    for confirm in ("no", "yes"):
        places.write_text(rows.format(confirm), "cp932")
        done = mapfmg("simulate", *MAP, "--locations", places, "--order-file", orders, *options)
        assert (done.returncode, done.stderr) == (0, "")
        visits.append(json.loads(run.read_text())["visits"])
    timed, confirmed = visits
    assert [visit["label"] for visit in confirmed] == ["ボルト", "out"]
    assert confirmed[0]["time"] == pytest.approx(timed[0]["time"], abs=0.5)


def test_a_duration_ends_a_run_without_a_fault_and_a_capacity_batches(tmp_path):
    output = tmp_path / "run.json"
    options = "--robots", 2, "--orders", 20, "--capacity", 3, "--duration", 60, "--output", output
    done = mapfmg("simulate", *options)
    figures = {line[:18].strip(): line[18:] for line in done.stdout.splitlines()}
    assert (done.returncode, json.loads(output.read_text())["duration"]) == (0, 60)
    assert (figures["orders left"], int(figures["picks made"]) > 4) == ("20", True)


@pytest.mark.parametrize("option", ["--duration=0", "--duration=nan", "--capacity=33"])
def test_a_bad_duration_or_capacity_is_refused(option):
    done = mapfmg("simulate", option)
    assert (done.returncode, option[2:10] in done.stderr) == (2, True)
