"""How much floor a roadmap reaches on Nav2 maps at any angle, and how fast it is built.

python benchmarks/roadmaps.py reach MAP.yaml [MAP.yaml ...] [--angles 0 7 20 45] [--radii 0.25]
python benchmarks/roadmaps.py speed MAP.yaml [--angles 0 20]
"""

import argparse
import math
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mapfmg_ros import load_map
from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.maps.roadmap import Roadmap, RoadmapOptions, build_roadmap
from mapfmg_ros.model.turning import FREE_BEND

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from map_checks import floor_points, snapped, turned

_TRIPS = 20  # starts, each with as many goals
_TURN = 1.0  # steps that a turn costs on the trips


def read(path: Path) -> OccupancyMap:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        roadmap = load_map(path, robot_radius=0.25)
    assert isinstance(roadmap, Roadmap)
    return OccupancyMap(roadmap.grid.data, roadmap.grid.resolution)


def timed(grid: OccupancyMap, radius: float) -> tuple[Roadmap, float]:
    began = time.process_time()
    roadmap = build_roadmap(grid, RoadmapOptions(radius))
    return roadmap, time.process_time() - began


def turns_in_ten_metres(roadmap: Roadmap, vertices: np.ndarray) -> float:
    """On the quickest trips between the first of these vertices, when a turn takes a step."""
    tails, heads = roadmap.arcs.T
    steps = roadmap.positions[heads] - roadmap.positions[tails]
    lengths, count = np.hypot(*steps.T), len(tails)
    ones, shape = np.ones(count), (count, roadmap.size)
    into, out = (csr_matrix((ones, (np.arange(count), ends)), shape) for ends in (heads, tails))
    first, second = (into @ out.T).nonzero()
    units = steps / lengths[:, None]

    def is_turn(before: np.ndarray, after: np.ndarray) -> np.ndarray:
        return np.asarray((units[before] * units[after]).sum(axis=1) < math.cos(FREE_BEND))

    costs = csr_matrix((1 + _TURN * is_turn(first, second), (first, second)), (count, count))
    turns, metres = 0, 0.0
    for start in vertices[:_TRIPS]:
        found, before, _ = dijkstra(
            costs, indices=np.flatnonzero(tails == start), min_only=True, return_predecessors=True
        )
        for goal in set(vertices[_TRIPS : 2 * _TRIPS]) - {start}:
            way = [min(np.flatnonzero(heads == goal), key=found.__getitem__)]
            while before[way[-1]] >= 0:
                way.append(before[way[-1]])
            turns += int(is_turn(np.array(way[:-1], int), np.array(way[1:], int)).sum())
            metres += lengths[way].sum()
    return 10 * turns / metres if metres else 0.0


def reach(path: Path, angles: list[float], radius: float) -> str:
    straight, cells, turns = read(path), [], []
    if len(floor_points(straight, radius + 0.05, 1)) == 0:
        return f"{path.parent.name} {radius:g} m: the larger disc fits nowhere"
    for angle in [0.0, *(angle for angle in angles if angle)]:
        grid = turned(straight, angle)
        roadmap, seconds = timed(grid, radius)
        vertices = snapped(roadmap, floor_points(grid, radius + 0.05, 3000))
        parts = np.append(roadmap.components, -1)[vertices]
        reached = parts == np.bincount(parts[parts >= 0]).argmax()
        # The same trips at every angle, as far as the pixels allow.
        trips = snapped(roadmap, floor_points(straight, radius + 0.05, 200))
        trips = trips[(trips >= 0) & (roadmap.components[trips] == parts[reached][0])]
        turns.append(turns_in_ten_metres(roadmap, trips))
        more = f"{turns[-1] / turns[0]:.2f}x" if turns[0] else f"{turns[-1]:.2f} turns"
        cells.append(f"{angle:g}°: {reached.mean():.1%} {more} {seconds:.2f}s")
    return f"{path.parent.name} {radius:g} m, {turns[0]:.2f} turns in 10 m | " + " | ".join(cells)


def speed(path: Path, angle: float, radius: float) -> str:
    one, cells = read(path), []
    for tiles in ((1, 1), (2, 5)):
        grid = turned(OccupancyMap(np.tile(one.data, tiles), one.resolution), angle)
        roadmap, seconds = min((timed(grid, radius) for _ in range(3)), key=lambda run: run[1])
        cells.append(f"{grid.data.size / 1e6:.1f} Mpx, {roadmap.size} vertices: {seconds:.2f} s")
    return f"{angle:g}°, {radius:g} m | " + " | ".join(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["reach", "speed"])
    parser.add_argument("maps", type=Path, nargs="+")
    parser.add_argument("--angles", type=float, nargs="+", default=[0, 7, 20, 45])
    parser.add_argument("--radii", type=float, nargs="+", default=[0.25, 0.35])
    given = parser.parse_args()
    for path in given.maps:
        for radius in given.radii:
            if given.measure == "reach":
                print(reach(path, given.angles, radius), flush=True)
            else:
                for angle in given.angles:
                    print(speed(path, angle, radius), flush=True)


if __name__ == "__main__":
    main()
