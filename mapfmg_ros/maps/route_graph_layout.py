"""A route graph cut into steps, without those that the map or the mask closes."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np

from ..model.errors import InvalidInputError
from ..model.limits import MAX_VERTICES
from .clearance import MARGIN, Lengths
from .guarantees import Faults, find_faults
from .layout import Layout
from .obstacles import Mask, blocked_pixels
from .occupancy import OccupancyMap, Points
from .options import RoadmapOptions
from .route_graph import RouteEdge, RouteGraph
from .route_graph_junctions import Junctions
from .route_graph_lanes import DrawnLanes

_LEAST_GAP = 0.02  # metres; for point robots, whose nodes are still drawn a little off
_SLACK = 1e-4  # metres; above the rounding of positions


def lay_out_route_graph(
    route_graph: RouteGraph, grid: OccupancyMap, blocked: Mask, options: RoadmapOptions
) -> Layout:
    """Vertices lie where they do whatever is blocked, so a new mask moves none of them."""
    radius, cell = options.robot_radius, options.cell_size_on(grid.resolution)
    try:
        _check_on_map(route_graph, grid)
        layout, sources = _cut(DrawnLanes(route_graph), options, cell)
        faults = find_faults(layout, grid, blocked, radius, bool(options.following))
        _check_robots_stay_apart(layout, sources, faults)
        if len(faults.blocked_edges) == len(layout.edges):
            _check_map_leaves_a_lane(layout, sources, grid, options)
    except InvalidInputError as error:
        raise InvalidInputError(f"route_graph: {error}") from None
    # A place may lie halfway along a step, and a cell beside the lane.
    spans = np.hypot(layout.longest_edges() / 2, cell)
    return faults.removed_from(replace(layout, spans=spans))


def _check_robots_stay_apart(layout: Layout, sources: list[RouteEdge], faults: Faults) -> None:
    def edge_at(vertex: int) -> int:
        return int((layout.edges == vertex).any(axis=1).argmax())

    advice = "draw them farther apart, or through one node"
    if len(faults.close_vertices):
        first, second = map(edge_at, faults.close_vertices[0])
    elif len(faults.close_passes):
        first, second = faults.close_passes[0, 0], edge_at(faults.close_passes[0, 1])
    elif len(faults.crossings):
        first, second = faults.crossings[0]
    elif len(faults.tight_corners):
        first, second = faults.tight_corners[0]
        advice = "widen the angle between them, make them longer, or set following to false"
    else:
        return
    x, y = layout.positions[layout.edges[first]].mean(axis=0)
    raise InvalidInputError(
        f"robots on {sources[first]} and on {sources[second]} would touch near "
        f"({x:.2f}, {y:.2f}); {advice}"
    )


def _check_map_leaves_a_lane(
    layout: Layout, sources: list[RouteEdge], grid: OccupancyMap, options: RoadmapOptions
) -> None:
    """A mask may close every lane for a while, but the map alone may not."""
    faults = find_faults(layout, grid, blocked_pixels(grid, options, None), options.robot_radius)
    if len(faults.blocked_edges) == len(layout.edges):
        raise InvalidInputError(
            f"the map leaves a robot of radius {options.robot_radius:g} no room on {sources[0]}, "
            "nor on any other; the graph must be drawn for this map"
        )


def _check_on_map(route_graph: RouteGraph, grid: OccupancyMap) -> None:
    used = {node for edge in route_graph.edges for node in (edge.start, edge.end)}
    nodes = [node for node in route_graph.nodes if node.id in used]
    pixels = grid.to_pixels([(node.x, node.y) for node in nodes])
    outside = ((pixels < 0) | (pixels > (grid.width, grid.height))).any(axis=1)
    if outside.any():
        node = nodes[int(outside.argmax())]
        raise InvalidInputError(
            f"node {node.id} at ({node.x:g}, {node.y:g}) is off the map; "
            "the graph must be drawn for this map, in metres in its frame"
        )


def _cut(drawn: DrawnLanes, options: RoadmapOptions, cell: float) -> tuple[Layout, list[RouteEdge]]:
    """The steps of all lanes, and for each step the edge that it came from."""
    gap, spacing = (
        max(least - MARGIN / 4, _LEAST_GAP)
        for least in (2 * options.robot_radius, options.smallest_cell)
    )
    junctions = Junctions(drawn, gap, spacing)
    if not junctions.stretches:
        raise InvalidInputError(
            f"{drawn.lanes[0].edge} is too short for a step of {spacing:.3g} m, and so are all "
            "others; coordinates must be in metres"
        )
    firsts = _first_steps(junctions, options, cell)
    positions, size = [junctions.points], len(junctions.points)
    edges: list[tuple[int, int]] = []
    one_way: list[bool] = []
    sources: list[RouteEdge] = []
    for stretch in junctions.stretches:
        ends = stretch.start, stretch.end
        start, end = junctions.points[list(ends)]
        shares = _shares(math.dist(start, end), firsts[ends], firsts[ends[::-1]], cell)
        if size + len(shares) > MAX_VERTICES:
            raise InvalidInputError(
                f"its lanes need more than {MAX_VERTICES} vertices; give a larger cell_size"
            )
        positions.append(start + shares[:, None] * (end - start))
        edges += pairwise([stretch.start, *range(size, size + len(shares)), stretch.end])
        one_way += [stretch.one_way] * (len(shares) + 1)
        sources += [drawn.lanes[stretch.lane].edge] * (len(shares) + 1)
        size += len(shares)
    layout = Layout(
        np.concatenate(positions).round(6),
        np.array(edges, dtype=np.int32).reshape(-1, 2),
        np.array(one_way, dtype=bool),
    )
    return layout, sources


def _first_steps(
    junctions: Junctions, options: RoadmapOptions, cell: float
) -> dict[tuple[int, int], float]:
    """The least length of the first step from each junction towards each of its neighbours."""
    outward: dict[int, dict[int, Points]] = defaultdict(dict)
    for stretch in junctions.stretches:
        step = junctions.points[stretch.end] - junctions.points[stretch.start]
        outward[stretch.start][stretch.end] = step / math.hypot(*step)
        outward[stretch.end][stretch.start] = -step / math.hypot(*step)
    firsts = {(junction, other): cell for junction in outward for other in outward[junction]}
    for junction, ways in outward.items():
        for (other, way), (_, beside) in permutations(ways.items(), 2):
            angle = math.acos(np.clip(way @ beside, -1, 1))
            # A robot that follows another round the corner is nearest to it halfway.
            sine = math.sin(angle / 2 if options.following else min(angle, math.pi / 2))
            needed = 2 * options.robot_radius / max(sine, 1e-9)
            if needed > cell + MARGIN / 4:
                firsts[junction, other] = max(firsts[junction, other], needed + _SLACK)
    return firsts


def _shares(length: float, first: float, last: float, cell: float) -> Lengths:
    """Where to cut a stretch: into as many steps as fit, as even as its first and last allow."""
    inner = math.floor((length - first - last) / cell + 1e-9)
    if inner < 0:
        return np.empty(0)
    step = min(length / (inner + 2), (length - max(first, last)) / (inner + 1))
    if inner:
        step = min(step, (length - first - last) / inner)
    return np.linspace(max(first, step), length - max(last, step), inner + 1) / length
