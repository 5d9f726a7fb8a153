import math
import pickle

import numpy as np
import pytest
from map_checks import path_is_clear

from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.maps.roadmap import RoadmapOptions, build_roadmap
from mapfmg_ros.model.components import components
from mapfmg_ros.model.errors import InvalidInputError

ROBOT = RoadmapOptions(robot_radius=0.25)


def floor(height=100, width=100):
    return np.zeros((height, width), dtype=np.int8)


def two_rooms(door, at=40):
    data = floor()
    data[:, 50] = 100
    data[at : at + door, 50] = 0
    return OccupancyMap(data, 0.05)


def cluttered(seed):
    rng = np.random.default_rng(seed)
    data = np.where(rng.random((40, 50)) < 0.01, 100, 0)
    return OccupancyMap(data, 0.1, (-3.0, 2.0, rng.uniform(-3, 3)))


def clearance(grid, start, end):
    """By brute force: the least distance from samples of a segment to anything blocked."""
    samples = grid.to_pixels(np.linspace(start, end, 200))
    centres = np.argwhere(grid.data != 0)[:, ::-1] + 0.5
    squares = np.linalg.norm(np.maximum(abs(samples[:, None] - centres) - 0.5, 0), axis=2)
    border = min(samples.min(), ((grid.width, grid.height) - samples).min())
    return min(squares.min(), border) * grid.resolution


def vertex(roadmap, place):
    return roadmap.candidates(place)[0][0]


def is_connected(roadmap):
    return components(roadmap.size, roadmap.edges).max() == 0


@pytest.mark.parametrize(("seed", "radius"), [(0, 0.0), (1, 0.12), (2, 0.2), (3, 0.33)])
def test_the_disc_clears_every_pixel_along_every_edge(seed, radius):
    grid, options = cluttered(seed), RoadmapOptions(radius)
    roadmap = build_roadmap(grid, options)
    assert len(roadmap.edges) > 5
    for ends in roadmap.positions[roadmap.edges]:
        assert clearance(grid, *ends) > radius
        assert path_is_clear(grid, options, ends)
        assert roadmap.cell_size - 1e-5 < math.dist(*ends) < 2 * roadmap.cell_size


@pytest.mark.parametrize("radius", [0.0, 0.15])
def test_path_is_clear_agrees_with_brute_force(radius):
    grid, rng, answers = cluttered(4), np.random.default_rng(0), set()
    for _ in range(300):
        start = rng.uniform(0, 45, 2)
        ends = grid.to_world([start, start + rng.uniform(-10, 10, 2)])
        clear, room = path_is_clear(grid, RoadmapOptions(radius), ends), clearance(grid, *ends)
        assert room > radius if clear else room < radius + 0.005
        answers.add(clear)
    assert answers == {True, False}


def test_paths_that_wait_turn_back_or_stand_still_are_checked():
    grid = two_rooms(door=0)
    assert not path_is_clear(grid, ROBOT, [(1, 1), (1, 1), (2.4, 1), (1, 1)])
    assert path_is_clear(grid, ROBOT, [(1, 1), (1, 1), (2.2, 1), (1, 1)])
    assert not path_is_clear(grid, ROBOT, [(2.4, 1)])
    assert not path_is_clear(grid, ROBOT, [(1, math.nan)])
    assert path_is_clear(grid, ROBOT, np.empty((0, 2)))


@pytest.mark.parametrize("at", range(30, 42))
def test_a_door_one_pixel_wider_than_the_robot_survives_anywhere(at):
    assert is_connected(build_roadmap(two_rooms(11, at), ROBOT))


def test_doors_that_no_single_offset_serves_all_survive():
    data = floor(140, 200)
    for column, row in [(40, 20), (80, 47), (120, 72), (160, 101)]:
        data[:, column] = 100
        data[row : row + 11, column] = 0
    assert is_connected(build_roadmap(OccupancyMap(data, 0.05), ROBOT))


@pytest.mark.parametrize("seed", range(20))
def test_no_room_of_an_office_is_cut_off(seed):
    rng, data, door = np.random.default_rng(seed), floor(400, 400), 14
    data[::80] = data[:, ::80] = 100
    for wall in range(80, 400, 80):
        for room in range(0, 400, 80):
            across, up = room + rng.integers(5, 75 - door, 2)
            data[wall, across : across + door] = data[up : up + door, wall] = 0
    assert is_connected(build_roadmap(OccupancyMap(data, 0.05), ROBOT))


def test_an_open_floor_is_spaced_evenly():
    roadmap = build_roadmap(OccupancyMap(floor(), 0.03), RoadmapOptions(0.2, cell_size=0.5))
    lengths = [math.dist(*ends) for ends in roadmap.positions[roadmap.edges]]
    assert lengths == pytest.approx([0.5] * len(lengths))


def test_a_point_robot_on_a_coarse_map_uses_the_pixel_centres():
    grid = OccupancyMap(np.array([[0, 0, 0], [100, 100, 0]]), 1.0)
    positions = build_roadmap(grid, RoadmapOptions()).positions.tolist()
    assert positions == [[0.5, 0.5], [1.5, 0.5], [2.5, 0.5], [2.5, 1.5]]


def test_why_apart_names_the_cause():
    def why(roadmap):
        return roadmap.why_apart(vertex(roadmap, (1, 1)), vertex(roadmap, (4, 1)))

    assert "too narrow for robot_radius 0.25" in why(build_roadmap(two_rooms(10), ROBOT))
    assert why(build_roadmap(two_rooms(0), ROBOT)) == ""
    assert "blocked points" in why(build_roadmap(two_rooms(12), ROBOT).without([(2.5, 2.3)]))
    chicane = floor()
    chicane[:, 40:60] = 100
    chicane[40:44, 40:52] = chicane[40:54, 48:52] = chicane[50:54, 48:60] = 0
    coarse = build_roadmap(OccupancyMap(chicane, 0.05), RoadmapOptions(0.05, cell_size=1.0))
    assert "too narrow for cell_size 1" in why(coarse)


def test_float32_resolution_gives_the_same_roadmap():
    data = cluttered(5).data
    file, message = (
        build_roadmap(OccupancyMap(data, size), ROBOT) for size in (0.05, float(np.float32(0.05)))
    )
    assert np.array_equal(file.positions, message.positions)


def test_yaw_turns_the_roadmap_about_the_origin():
    plain, turned = (
        build_roadmap(OccupancyMap(floor(), 0.05, origin), ROBOT)
        for origin in [(0, 0, 0), (10, 0, math.pi / 2)]
    )
    x, y = plain.positions.T
    assert turned.positions == pytest.approx(np.stack([10 - y, x], axis=1))


def test_places_and_vertices_are_inverses_also_after_pickling():
    roadmap = pickle.loads(pickle.dumps(build_roadmap(cluttered(6), RoadmapOptions(0.1))))
    everything = np.arange(roadmap.size, dtype=np.int32)
    assert np.array_equal(roadmap.vertices(roadmap.places(everything)), everything)
    x, y = roadmap.positions[0]
    assert roadmap.vertices([(x + 0.01, y), (math.nan, 0), (1e308, 0)]).tolist() == [-1] * 3


def test_snapping_never_crosses_a_wall():
    roadmap = build_roadmap(two_rooms(0), RoadmapOptions(0.25, snap_tolerance=2.0))
    for x, side in [(2.49, -1), (2.55, 1)]:
        found = roadmap.candidates((x, 1.0))
        assert all(np.sign(roadmap.positions[v, 0] - 2.52) == side for v, _ in found)
        assert [d for _, d in found] == sorted(d for _, d in found)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ((2.52, 1), "is in a wall"),
        ((5.1, 1), "is off the map"),
        ((1e308, 1), "is off the map"),
        ((math.nan, 1), "finite"),
        ((0.01, 0.01), "within 0.1 m"),
    ],
)
def test_places_that_cannot_snap(place, message):
    roadmap = build_roadmap(two_rooms(0), RoadmapOptions(0.25, snap_tolerance=0.1))
    with pytest.raises(InvalidInputError, match=message):
        roadmap.candidates(place)


@pytest.mark.parametrize(
    ("value", "options", "blocks"),
    [
        (-1, {}, True),
        (-1, {"allow_unknown": True}, False),
        (64, {}, False),
        (65, {}, True),
        (98, {"occupied_threshold": 99}, False),
        (99, {"occupied_threshold": 99}, True),
    ],
)
def test_which_values_block(value, options, blocks):
    roadmap = build_roadmap(OccupancyMap(floor() + value, 0.05), RoadmapOptions(0.25, **options))
    assert (roadmap.size == 0) == blocks


@pytest.mark.parametrize("yaw", [0.0, 0.7])
def test_a_keepout_in_its_own_frame_is_kept_clear(yaw):
    grid = OccupancyMap(floor(), 0.05)
    zone = OccupancyMap(floor(3, 3) + 100, 0.33, (2.01, 2.02, yaw))
    roadmap = build_roadmap(grid, ROBOT, zone)
    offsets = np.maximum(abs(zone.to_pixels(roadmap.positions) - 1.5) - 1.5, 0)
    assert 0.25 < np.linalg.norm(offsets, axis=1).min() * 0.33 < 0.8
    with pytest.raises(InvalidInputError, match="keepout"):
        roadmap.candidates(zone.to_world((1.5, 1.5)))
    across = [(0.5, 2.5), (4.5, 2.5)]
    assert not path_is_clear(grid, ROBOT, across, zone)
    assert path_is_clear(grid, ROBOT, across)


def test_a_standing_robot_closes_what_would_touch_it():
    roadmap, point = build_roadmap(OccupancyMap(floor(), 0.05), ROBOT), (2.3, 2.1)
    closed, cut = roadmap.obstructed(point)
    assert closed == [v for v, at in enumerate(roadmap.positions) if math.dist(at, point) < 0.5]
    for edge, ends in zip(roadmap.edges.tolist(), roadmap.positions[roadmap.edges], strict=True):
        is_cut = edge in cut.tolist()
        assert is_cut == (np.linalg.norm(np.linspace(*ends, 99) - point, axis=1).min() < 0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"robot_radius": -1}, "robot_radius"),
        ({"robot_radius": math.nan}, "robot_radius"),
        ({"robot_radius": 0.25, "cell_size": 0.49}, "at least 0.5"),
        ({"robot_radius": 0.25, "cell_size": 0.6, "following": True}, "at least 0.708"),
        ({"occupied_threshold": 0}, "1 to 100"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InvalidInputError, match=message):
        RoadmapOptions(**options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((floor(0, 5), 0.05), "rows and columns"),
        ((floor() * 0.5, 0.05), "whole numbers"),
        ((floor(), 0.0), "resolution"),
        ((floor(), 0.05, (0, math.inf, 0)), "origin"),
    ],
)
def test_bad_maps(arguments, message):
    with pytest.raises(InvalidInputError, match=message):
        OccupancyMap(*arguments)


def test_too_fine_a_roadmap_is_refused():
    with pytest.raises(InvalidInputError, match="larger cell_size"):
        build_roadmap(OccupancyMap(floor(), 1.0), RoadmapOptions(cell_size=0.001))


@pytest.mark.parametrize("options", [RoadmapOptions(9000), RoadmapOptions(0.0, cell_size=9000)])
def test_cells_larger_than_the_map_leave_at_most_one_vertex(options):
    assert build_roadmap(OccupancyMap(floor(), 0.001), options).size <= 1
