"""What a lattice remembers must never change its answers."""

import math

import numpy as np
import pytest
from map_checks import path_is_clear

from mapfmg_ros.maps import lattice as lattice_module
from mapfmg_ros.maps.lattice import LatticeOptions, build_lattice
from mapfmg_ros.maps.occupancy import OccupancyMap

ROBOT = LatticeOptions(robot_radius=0.25)
FLOOR = OccupancyMap(np.zeros((50, 80), dtype=np.int8), 0.1, (1.0, 2.0, 0.5))
ZONE = OccupancyMap(np.pad(np.full((10, 10), 100), 20), 0.1, FLOOR.origin)


@pytest.fixture
def lattice():
    return build_lattice(FLOOR, ROBOT, ZONE)


def test_places_and_vertices_are_inverses_whatever_was_asked_before(lattice):
    for path in ([3, 3, 4], [], [4, 5, 3], range(lattice.size)):
        vertices = np.array(path, dtype=np.int32)
        lists = lattice.positions[vertices].tolist()
        assert lattice.vertices(list(map(tuple, lists))).tolist() == list(path)
        places = lattice.places(vertices)
        assert places == list(map(tuple, lists))
        assert lattice.vertices(places).tolist() == lattice.vertices(lists).tolist() == list(path)
    x, y = places[3]
    assert lattice.vertices([(x, y), (x + 1e-6, y), (x + 0.1, y)]).tolist() == [3, 3, -1]


@pytest.mark.parametrize("kind", [tuple, list, np.array])
def test_a_path_that_was_changed_is_read_afresh(lattice, kind):
    path = lattice.places(np.array([3, 4, 5]))
    lattice.vertices(path)[0] = 9
    assert lattice.vertices(path).tolist() == [3, 4, 5]
    path[1:] = [kind(lattice.positions[7]), (0.0, 0.0)]
    assert lattice.vertices(path).tolist() == [3, 7, -1]


def test_snapping_is_the_same_remembered_and_forgotten(lattice, monkeypatch):
    monkeypatch.setattr(lattice_module, "_MOST_REMEMBERED", 12)
    points = (lattice.positions[:20] + 0.01).tolist()
    for vertex, point in [*enumerate(points)] * 2:
        lattice.candidates(point).clear()
        assert lattice.candidates(point)[0] == (vertex, pytest.approx(math.hypot(0.01, 0.01)))


def test_holds_follows_the_turned_map(lattice):
    pixels = [(0.1, 0.1), (25, 25), (79.9, 49.9), (-0.1, 5), (80.1, 5), (5, 50.1)]
    assert [lattice.holds(point) for point in FLOOR.to_world(pixels)] == [True] * 3 + [False] * 3
    assert not any(map(lattice.holds, [(math.nan, 3), (1e308, -1e308), "dock"]))


def test_is_clear_agrees_with_path_is_clear(lattice):
    paths = FLOOR.to_world(np.random.default_rng(0).uniform(0, (80, 50), (100, 3, 2)))
    expected = [path_is_clear(FLOOR, ROBOT, path, ZONE) for path in paths]
    assert [lattice.is_clear(path) for path in paths] == expected
    assert set(expected) == {True, False}
    assert not lattice.is_clear(FLOOR.to_world([(25, 25)]))
