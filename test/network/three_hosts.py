"""Planner, manager and robots on three hosts, with packet loss and partitions, in real time.

It takes minutes and needs root, so its name keeps it out of the suite: run `make test-network`.
"""

import json
import math
import os
import random
import subprocess
import sys
import time
from collections import Counter, defaultdict
from contextlib import ExitStack
from itertools import combinations
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from fleet_scenarios import DONE, Fleet
from network.hosts import Hosts
from ros_client import program

from mapfmg_ros.fleet.site import robot_names
from mapfmg_ros.msg import Location, Order
from mapfmg_ros.nodes.bringup.arguments import PickingOptions
from mapfmg_ros.nodes.bringup.programs import picking_programs
from mapfmg_ros.simulation.warehouse import BODY_RADIUS

HOSTS = ("manager", "planner", "robots")
HOST_OF = {
    "map_publisher": "manager",
    "fleet_manager": "manager",
    "planner": "planner",
    "fleet_simulator": "robots",
}
NAMESPACE = "/site"
NAMES = robot_names(6)
ORDERS, PICKS = 12, 3
LOSS_PERCENT, PARTITION = 5, 20.0
ROBOTS = {"speed": 1.0, "acceleration": 0.6, "pose_error": 0.03, "stop_short": 0.15}


class Run(ExitStack):
    """The nodes, a client on the manager's host, and a witness on the robots'."""

    def __init__(self, hosts, folder):
        super().__init__()
        self.hosts, self.folder, self.processes = hosts, folder, {}

    def start(self):
        options = PickingOptions(robots=",".join(NAMES), orders="0", **ROBOTS)
        programs = picking_programs(options, self.folder)
        # Neither waits for the other: the robots drive on, and the manager's time goes on.
        programs["fleet_manager"]["use_sim_time"] = False
        programs["fleet_simulator"] |= {"wait_for_manager": False, "real_time_factor": 1.0}
        for name, parameters in programs.items():
            words = [program(name), "--ros-args", "-r", f"__ns:={NAMESPACE}"]
            for key, value in parameters.items():
                words += ["-p", f"{key}:={json.dumps(value)}"]
            self._start(name, HOST_OF[name], words)
        witness = str(Path(__file__).with_name("witness.py"))
        self._start("witness", "robots", [sys.executable, witness, NAMESPACE, *NAMES])
        self.fleet = self.enter_context(Fleet(NAMESPACE, NAMES))
        self.fleet.patience = 300.0

    def _start(self, name, host, words):
        out, log = (
            self.enter_context((self.folder / f"{name}.{kind}").open("w"))
            for kind in ("out", "log")
        )
        process = subprocess.Popen(self.hosts.command(host, words), stdout=out, stderr=log)
        self.processes[name] = self.enter_context(process)
        self.callback(process.terminate)

    def cut_off(self, host, meanwhile=()):
        """Return when it began and ended, and all that the manager's diagnostics said in it."""
        reports = self.fleet.listen(DiagnosticArray, "/diagnostics", 100)
        with self.hosts.partition(host):
            began = time.monotonic()
            self.fleet.send(*meanwhile)
            self.fleet.pause(began + PARTITION - time.monotonic())
            said = [s.message for r in reports for s in r.status if s.name.endswith("manager")]
        return began, time.monotonic(), "\n".join(said)

    def robots_driving(self):
        latest = [poses[-1] for poses in self.fleet.odometry.values() if poses]
        return sum(each.twist.twist.linear.x > ROBOTS["speed"] / 2 for each in latest)

    def witnessed(self, key):
        lines = (self.folder / "witness.out").read_text().splitlines()
        return [facts for facts in map(json.loads, lines) if key in facts]


def random_jobs(folder):
    places, rng = json.loads((folder / "locations.json").read_text()), random.Random(0)

    def choose(kind, count):
        return [
            Location(x=place["at"][0], y=place["at"][1], dwell=float(place["dwell"]), label=label)
            for label, place in rng.sample(sorted(places[kind].items()), count)
        ]

    return [
        Order(id=f"order_{n}", picks=choose("picks", PICKS), station=choose("stations", 1)[0])
        for n in range(ORDERS)
    ]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    hosts = Hosts(HOSTS, LOSS_PERCENT)
    with pytest.MonkeyPatch.context() as patch, Run(hosts, tmp_path_factory.mktemp("run")) as run:
        patch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
        patch.delenv("ROS_LOCALHOST_ONLY", raising=False)
        # Shared memory would skip the network. UDP may be given with options, to try them.
        if not os.environ.get("FASTDDS_BUILTIN_TRANSPORTS", "").startswith("UDPv4"):
            patch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
        print(f"\nThe nodes' logs are in {run.folder}")
        run.start()
        fleet, run.jobs = run.fleet, random_jobs(run.folder)
        fleet.hears("ready")
        began = time.monotonic()
        # Two robots are left idle, for the orders that come while the planner is cut off.
        first = len(NAMES) - 2
        fleet.send(*run.jobs[:first])
        fleet.wait_for(lambda: run.robots_driving() >= 2)
        run.cut_off("planner", meanwhile=run.jobs[first:])
        run.assigned_without_planner = {status.id for status in fleet.statuses if status.robot}
        # With picks on board, which must not be made again.
        fleet.wait_for(lambda: sum(len(status.served) for status in fleet.statuses) >= len(NAMES))
        fleet.wait_for(lambda: run.robots_driving() >= len(NAMES) // 2)
        run.without_robots = run.cut_off("robots")
        fleet.hears("ready")
        print(f"The robots were back {time.monotonic() - run.without_robots[1]:.0f} s afterwards")
        for job in run.jobs:
            fleet.completes(job.id)
        print(f"{ORDERS} orders took {time.monotonic() - began:.0f} s")
        fleet.pause(2.0)
        assert [name for name, each in run.processes.items() if each.poll() is not None] == []
    return run


@pytest.mark.parametrize("host", HOSTS)
def test_packets_were_lost_and_cut_off(run, host):
    packets = run.hosts.packets(host)
    sent, chance = packets["lost"] + packets["passed"], LOSS_PERCENT / 100
    print(f"\n{host}: {packets}, {packets['lost'] / sent:.1%} lost")
    assert min(packets.values()) > 0
    assert abs(packets["lost"] - chance * sent) < 4 * math.sqrt(sent * chance * (1 - chance))


def test_orders_got_robots_while_the_planner_was_cut_off(run):
    assert {job.id for job in run.jobs[len(NAMES) - 2 :]} & run.assigned_without_planner


def test_the_robots_drove_on_while_the_manager_saw_them_silent(run):
    began, ended, said = run.without_robots
    assert all(f"{name} is an obstacle: it has gone silent" in said for name in NAMES)
    poses = [pose for pose in run.witnessed("robot") if began < pose["time"] < ended]
    simulated = poses[-1]["stamp"] - poses[0]["stamp"]
    driven = sum(pose["speed"] for pose in poses) * simulated * len(NAMES) / len(poses)
    print(f"\nCut off, the robots drove {driven:.1f} m in {simulated:.1f} simulated seconds")
    assert simulated > PARTITION / 2
    assert driven > 1.0


def test_every_order_was_done_once_and_no_pick_was_made_twice(run):
    for job in run.jobs:
        # An order that is sent again gets its latest status again, with the same stamp.
        history = {repr(status): status for status in run.fleet.history(job.id)}.values()
        served = Counter(place.label for status in history for place in status.served)
        assert served == Counter(place.label for place in [*job.picks, job.station])
        assert [status.state for status in history].count(DONE) == 1


def test_no_robot_collided(run):
    assert {facts["collisions"] for facts in run.witnessed("collisions")} == {0}
    instants = defaultdict(dict)
    for pose in run.witnessed("robot"):
        instants[pose["stamp"]][pose["robot"]] = pose["at"]
    pairs = (pair for places in instants.values() for pair in combinations(places.values(), 2))
    nearest = min(math.dist(*pair) for pair in pairs)
    print(f"\nThe nearest two robots reported themselves {nearest:.2f} m apart")
    assert nearest >= 2 * (BODY_RADIUS - ROBOTS["pose_error"])
