import numpy as np
import pytest

from mapfmg_ros.maps.roadmap import RoadmapOptions, build_roadmap
from mapfmg_ros.model.components import components
from mapfmg_ros.model.errors import InvalidInputError
from mapfmg_ros.simulation.warehouse import make_warehouse


@pytest.mark.parametrize(
    ("aisles", "length", "stations", "parking", "lanes"),
    [
        (6, 20, 3, 12, 2),
        (1, 1, 1, 1, 1),
        (3, 8, 1, 20, 1),
        (2, 5, 9, 70, 3),
        (24, 45, 20, 250, 2),
    ],
)
def test_parked_robots_block_nothing(aisles, length, stations, parking, lanes):
    warehouse = make_warehouse(aisles, length, stations, parking, lanes)
    roadmap = build_roadmap(warehouse.grid, RoadmapOptions(warehouse.robot_radius))
    places = warehouse.picks + warehouse.stations + warehouse.parking
    assert (len(warehouse.stations), len(warehouse.parking)) == (stations, parking)
    assert len(warehouse.picks) == aisles * length * min(lanes, 2)
    assert len(set(places)) == len(places)
    assert roadmap.places(roadmap.vertices(places)) == places

    bays = warehouse.stations + warehouse.parking
    full = roadmap.without(bays)
    assert len(full.closed) == len(bays)
    labels = components(full.size, full.edges)
    on_road = labels == labels[roadmap.vertices(warehouse.picks)[0]]
    assert on_road[roadmap.vertices(warehouse.picks)].all()
    beside_road = np.unique(roadmap.edges[on_road[roadmap.edges].any(axis=1)])
    assert np.isin(roadmap.vertices(bays), beside_road).all()


@pytest.mark.parametrize("lanes", [1, 2, 3])
def test_aisles_have_the_lanes_asked_for(lanes):
    warehouse = make_warehouse(aisles=4, lanes=lanes)
    roadmap = build_roadmap(warehouse.grid, RoadmapOptions(warehouse.robot_radius))
    side_roads = 4
    assert (roadmap.positions[:, 1] == warehouse.picks[0][1]).sum() == 4 * lanes + side_roads


@pytest.mark.parametrize("size", [{"aisles": 0}, {"parking": -1}, {"lanes": 1.5}])
def test_bad_sizes(size):
    with pytest.raises(InvalidInputError, match=next(iter(size))):
        make_warehouse(**size)
