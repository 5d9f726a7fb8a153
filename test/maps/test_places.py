"""What a roadmap remembers must never change its answers."""

import math

import numpy as np
import pytest
from map_checks import path_is_clear

from mapfmg_ros.maps import places as places_module
from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.maps.roadmap import RoadmapOptions, build_roadmap

ROBOT = RoadmapOptions(robot_radius=0.25)
FLOOR = OccupancyMap(np.zeros((50, 80), dtype=np.int8), 0.1, (1.0, 2.0, 0.5))
ZONE = OccupancyMap(np.pad(np.full((10, 10), 100), 20), 0.1, FLOOR.origin)


@pytest.fixture
def roadmap():
    return build_roadmap(FLOOR, ROBOT, ZONE)


def test_places_and_vertices_are_inverses_whatever_was_asked_before(roadmap):
    for path in ([3, 3, 4], [], [4, 5, 3], range(roadmap.size)):
        vertices = np.array(path, dtype=np.int32)
        lists = roadmap.positions[vertices].tolist()
        assert roadmap.vertices(list(map(tuple, lists))).tolist() == list(path)
        places = roadmap.places(vertices)
        assert places == list(map(tuple, lists))
        assert roadmap.vertices(places).tolist() == roadmap.vertices(lists).tolist() == list(path)
    x, y = places[3]
    assert roadmap.vertices([(x, y), (x + 1e-6, y), (x + 0.1, y)]).tolist() == [3, 3, -1]


@pytest.mark.parametrize("kind", [tuple, list, np.array])
def test_a_path_that_was_changed_is_read_afresh(roadmap, kind):
    path = roadmap.places(np.array([3, 4, 5]))
    roadmap.vertices(path)[0] = 9
    assert roadmap.vertices(path).tolist() == [3, 4, 5]
    path[1:] = [kind(roadmap.positions[7]), (0.0, 0.0)]
    assert roadmap.vertices(path).tolist() == [3, 7, -1]


def test_snapping_is_the_same_remembered_and_forgotten(roadmap, monkeypatch):
    monkeypatch.setattr(places_module, "_MOST_REMEMBERED", 12)
    points = (roadmap.positions[:20] + 0.01).tolist()
    for vertex, point in [*enumerate(points)] * 2:
        roadmap.candidates(point).clear()
        assert roadmap.candidates(point)[0] == (vertex, pytest.approx(math.hypot(0.01, 0.01)))


def test_holds_follows_the_turned_map(roadmap):
    pixels = [(0.1, 0.1), (25, 25), (79.9, 49.9), (-0.1, 5), (80.1, 5), (5, 50.1)]
    assert [roadmap.holds(point) for point in FLOOR.to_world(pixels)] == [True] * 3 + [False] * 3
    assert not any(map(roadmap.holds, [(math.nan, 3), (1e308, -1e308), "dock"]))


def test_is_clear_agrees_with_path_is_clear(roadmap):
    paths = FLOOR.to_world(np.random.default_rng(0).uniform(0, (80, 50), (100, 3, 2)))
    expected = [path_is_clear(FLOOR, ROBOT, path, ZONE) for path in paths]
    assert [roadmap.is_clear(path) for path in paths] == expected
    assert set(expected) == {True, False}
    assert not roadmap.is_clear(FLOOR.to_world([(25, 25)]))
