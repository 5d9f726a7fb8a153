"""Which programs a fleet needs, with which parameters. Free of ROS.

The launch files, the demo and the tests all start what this returns. Every file is read here
first, so a bad one is refused before any program starts.
"""

import json
from collections.abc import Iterable
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...fleet.orders import Location, Order
from ...fleet.site import Site
from ...formats.files import check_writable
from ...formats.locations_file import check_locations, load_site, read_locations, read_starts
from ...formats.nav2_map import read_nav2_map, write_nav2_map
from ...formats.order_file import read_orders
from ...formats.route_graph_file import read_route_graph
from ...maps.occupancy import OccupancyMap
from ...maps.roadmap import RoadmapOptions, build_roadmap
from ...model.errors import InvalidInputError
from ...simulation.generators import generated_site, random_orders
from ...simulation.options import (
    IMPERFECTIONS,
    DiscOptions,
    check_imperfections,
    safety_margin,
    turn_duration,
)
from ..common.nav2_support import (
    ADAPTER_POSE_TOPIC,
    check_adapter_pose_topic,
    check_nav2_installed,
)
from ..common.robot_names import check_topic, fleet_names
from .arguments import (
    MAP_SETTINGS,
    CommonOptions,
    FleetOptions,
    LaunchOptions,
    PickingOptions,
    PlannerOptions,
)

# Each program's parameters. One that runs in a robot's namespace is named <program>/<robot>.
Programs = dict[str, dict[str, Any]]
EXECUTABLES = {"keepout_publisher": "map_publisher"}  # where it is not the program's name

_USUAL_RESOLUTION = 0.05  # to estimate a step's duration on a map that another node publishes
_SIMULATORS = {"builtin": "fleet_simulator", "irsim": "irsim_bridge"}


def planner_programs(options: PlannerOptions) -> Programs:
    _roadmap_options(options, options.robot_radius or 0.0)
    _read_maps(options)
    planner = _planner_parameters(options) | {"use_sim_time": options.use_sim_time}
    if options.robot_radius is not None:
        planner["robot_radius"] = options.robot_radius
    return {"planner": planner} | _publishers(options)


def fleet_programs(options: FleetOptions) -> Programs:
    """The planner and the manager, for robots or a simulator that something else starts."""
    names = _names(options.robots)
    pose_topic, adapters = _drivers(options, names)
    places = read_locations(options.locations) if options.locations else None
    radius = options.robot_radius or (places and places.robot_radius)
    if not radius:
        raise InvalidInputError("set robot_radius above 0, here or in the locations file")
    turn = turn_duration(options.speed, options.acceleration, options.turn_rate)
    settings, (grid, mask) = _roadmap_options(options, radius), _read_maps(options)
    # Where the map is known, a place that no robot can serve is refused with its line.
    floor = None if grid is None else build_roadmap(grid, settings, mask)
    if places and floor:
        check_locations(options.locations, floor)
    orders = len(read_orders(options.orders, places, floor)) if options.orders else 0
    if options.exit_when_done and not orders:
        raise InvalidInputError("exit_when_done needs orders")
    cell = settings.cell_size_on(_USUAL_RESOLUTION if grid is None else grid.resolution)

    # The manager gets these too, or a value in params_file would beat the planner's.
    roadmap = {name: getattr(options, name) for name in MAP_SETTINGS} | {"robot_radius": radius}
    timing = {"following": False, "step_duration": cell / options.speed, "turn_duration": turn}
    fleet = {"robots": names, "locations_file": options.locations, "pose_topic": pose_topic}
    programs: Programs = {
        "planner": timing | _planner_parameters(options) | roadmap,
        "fleet_manager": roadmap | fleet | {"orders_file": options.orders},
        **_publishers(options),
        **adapters,
    }
    if options.output:
        check_writable(options.output)
    if options.output or options.exit_when_done:
        ending = {"output": options.output, "orders": orders if options.exit_when_done else 0}
        shown = {"robot_radius": radius, "occupied_threshold": options.occupied_threshold}
        programs["run_recorder"] = fleet | ending | shown
    for name in ("planner", "fleet_manager"):
        programs[name]["use_sim_time"] = options.use_sim_time
    return programs


def picking_programs(options: PickingOptions, folder: Path) -> Programs:
    """A whole simulated run. What is generated for it goes into `folder`."""
    if options.simulator not in _SIMULATORS:
        raise InvalidInputError(f"simulator must be builtin or irsim, not {options.simulator!r}")
    if options.simulator == "irsim" and not find_spec("irsim"):
        raise InvalidInputError("simulator irsim needs IR-SIM: pip install ir-sim")
    for name in ("delay_probability", "breakdown_probability"):
        if not 0 <= getattr(options, name) <= 1:
            raise InvalidInputError(f"{name} must be 0 to 1, not {getattr(options, name):g}")
    names = _names(options.robots)
    flaws = {name: getattr(options, name) for name in IMPERFECTIONS}
    check_imperfections(flaws)
    site, map_file, locations = _site(options, len(names), folder)
    discs = DiscOptions(site.robot_radius, **flaws)
    read_starts(locations, len(names))
    shared = {each.name: getattr(options, each.name) for each in fields(LaunchOptions)}
    shared |= {"locations": locations, "robot_radius": site.robot_radius, "map": map_file}
    orders = _order_file(options, site, folder)
    programs = fleet_programs(FleetOptions(**shared, orders=orders, use_sim_time=True))
    # The planner's stamps are not used, and a fast clock would only keep it busy.
    programs["planner"] |= {"seed": options.seed, "use_sim_time": False}
    if "run_recorder" in programs:  # the replay draws what could collide
        programs["run_recorder"]["robot_radius"] = discs.body_radius
    motion = (
        "speed",
        "turn_rate",
        "seed",
        "delay_probability",
        "breakdown_probability",
        "real_time_factor",
    )
    programs[_SIMULATORS[options.simulator]] = {
        "robots": names,
        "robot_radius": site.robot_radius,
        "locations_file": locations,
        "wait_for_manager": True,
        "occupied_threshold": options.occupied_threshold,
        **{name: getattr(options, name) for name in motion},
        **flaws,
    }
    return programs


def _drivers(options: FleetOptions, names: list[str]) -> tuple[str, Programs]:
    """The topic of the robots' poses, and the programs that drive the robots."""
    if options.driver == "none":
        return options.pose_topic, {}
    if options.driver != "nav2":
        raise InvalidInputError(f"driver must be none or nav2, not {options.driver!r}")
    topic = options.pose_topic or ADAPTER_POSE_TOPIC
    check_adapter_pose_topic(topic)
    check_nav2_installed()
    adapter = {"pose_topic": topic, "use_sim_time": options.use_sim_time}
    return topic, {f"nav2_adapter/{name}": dict(adapter) for name in names}


def _roadmap_options(options: CommonOptions, radius: float) -> RoadmapOptions:
    graph = options.route_graph
    return RoadmapOptions(
        radius,
        cell_size=options.cell_size or None,
        snap_tolerance=options.snap_tolerance or None,
        allow_unknown=options.allow_unknown,
        occupied_threshold=options.occupied_threshold,
        route_graph=read_route_graph(Path(graph).expanduser()) if graph else None,
    )


def _planner_parameters(options: CommonOptions) -> dict[str, Any]:
    settings = {name: getattr(options, name) for name in MAP_SETTINGS}
    if options.route_graph:
        settings["route_graph"] = options.route_graph
    if options.turn_duration is not None:
        if options.turn_duration < 0:
            raise InvalidInputError(
                f"turn_duration must be 0 or more, not {options.turn_duration:g}"
            )
        settings["turn_duration"] = options.turn_duration
    # The mask may come after the map, and no plan may be made between the two.
    return settings | ({"wait_for_keepout": True} if options.keepout else {})


def _read_maps(options: CommonOptions) -> tuple[OccupancyMap | None, OccupancyMap | None]:
    """The map and the mask, where they come from files."""
    for name in ("map_topic", "keepout_topic"):
        check_topic(name, getattr(options, name))
    if options.map_topic == options.keepout_topic:
        raise InvalidInputError("map_topic and keepout_topic must differ")
    grid, mask = (
        read_nav2_map(Path(file).expanduser()) if file else None
        for file in (options.map, options.keepout)
    )
    return grid, mask


def _publishers(options: CommonOptions) -> Programs:
    programs: Programs = {}
    if options.map:
        programs["map_publisher"] = {"yaml_filename": options.map}
    if options.keepout:
        programs["keepout_publisher"] = {"yaml_filename": options.keepout, "topic_name": "keepout"}
    return programs


def _count(text: str) -> int | None:
    return int(text) if text.removeprefix("-").isdecimal() else None


def _names(robots: str) -> list[str]:
    if not robots:
        raise InvalidInputError("set robots to their names, with commas, or to a count")
    count = _count(robots)
    return fleet_names([name.strip() for name in robots.split(",")] if count is None else count)


def _site(options: PickingOptions, robots: int, folder: Path) -> tuple[Site, str, str]:
    """The site, its map file and its locations file."""
    if bool(options.map) != bool(options.locations):
        raise InvalidInputError("give both map and locations, or neither")
    map_file, locations = options.map, options.locations
    if not map_file:
        margin = safety_margin(options.pose_error, options.stop_short)
        site = generated_site(robots, options.lanes, margin=margin)
        map_file, locations = str(folder / "map.yaml"), str(folder / "locations.json")
        write_nav2_map(site.grid, map_file)
        document = {
            "robot_radius": site.robot_radius,
            "picks": {place.label: _place(place) for place in site.picks},
            "stations": {place.label: _place(place) for place in site.stations},
            "parking": site.parking,
        }
        Path(locations).write_text(json.dumps(document))
    radius, settings = options.robot_radius or None, _roadmap_options(options, 0.0)
    site = load_site(map_file, locations, radius, settings, options.keepout or None)
    return site, map_file, locations


def _order_file(options: PickingOptions, site: Site, folder: Path) -> str:
    count = _count(options.orders)
    if count is None:
        return options.orders
    if count < 0:
        raise InvalidInputError(f"orders must be 0 or more, or a file, not {count}")
    if count == 0:
        return ""
    if not (site.picks and site.stations):
        raise InvalidInputError(f"{options.locations}: random orders need picks and stations")
    _write_orders(random_orders(site, count, options.seed), folder / "orders.json")
    return str(folder / "orders.json")


def _write_orders(orders: Iterable[Order], path: Path) -> None:
    entries = [
        {
            "id": each.id,
            "picks": [pick.label for pick in each.picks],
            "station": each.locations[-1].label,
        }
        for each in orders
    ]
    path.write_text(json.dumps({"orders": entries}))


def _place(place: Location) -> dict[str, Any]:
    return {"at": place.at, "dwell": place.dwell}
