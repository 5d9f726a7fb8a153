"""What a running fleet must do, whether launch or plain processes started it.

The scenarios share one run of three robots, and each leaves it idle and whole.
"""

import math
from collections import Counter

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from ros_client import Client
from std_msgs.msg import String, UInt32

from mapfmg_ros.fleet.site import robot_names
from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.msg import Location, Order, OrderStatus
from mapfmg_ros.nodes.common.grids import grid_message
from mapfmg_ros.nodes.common.messages import seconds
from mapfmg_ros.nodes.common.qos import LATCHED, NEWEST_POSE, ORDERS, STATUSES
from mapfmg_ros.simulation.generators import generated_site

NAMES = robot_names(3)
SITE = generated_site(len(NAMES))
FIRST_ORDERS = 4
RUN = {
    "robots": str(len(NAMES)),
    "orders": str(FIRST_ORDERS),
    "delay_probability": "0.2",
    "real_time_factor": "60",
}
QUICK = {"plan_time": 0.1, "planner_timeout": 2.0}
DONE, FAILED, ASSIGNED = OrderStatus.DONE, OrderStatus.FAILED, OrderStatus.ASSIGNED


def order(name, *picks, dwell=1.0):
    *picks, station = (Location(x=x, y=y, dwell=dwell) for x, y in (*picks, SITE.stations[0].at))
    return Order(id=name, picks=picks, station=station)


def point_of(pose):
    return pose.position.x, pose.position.y


class Fleet(Client):
    patience = 120.0

    def __init__(self, namespace, names=NAMES):
        super().__init__(namespace)
        self.statuses = self.listen(OrderStatus, "order_status", STATUSES)
        self.collisions = self.listen(UInt32, "collisions")
        self.odometry = {n: self.listen(Odometry, f"{n}/odom", NEWEST_POSE) for n in names}
        self.paths = {n: self.listen(Path, f"{n}/released_path") for n in names}
        self._reports = self.listen(DiagnosticArray, "/diagnostics", 10)
        self._orders = self.node.create_publisher(Order, "orders", ORDERS)

    def send(self, *orders):
        """Repeats them until they are reported, as a careful sender would."""
        while due := [each for each in orders if not self.history(each.id)]:
            self.wait_for(self._orders.get_subscription_count)
            for each in due:
                self._orders.publish(each)
            self.pause(0.2)

    def history(self, order_id):
        return [status for status in self.statuses if status.id == order_id]

    def reaches(self, order_id, *states):
        return self.wait_for(lambda: [s for s in self.history(order_id) if s.state in states])[0]

    def completes(self, order_id):
        end = self.reaches(order_id, DONE, FAILED)
        assert end.state == DONE, end.message
        return end

    def position(self, name):
        return point_of(self.wait_for(lambda: self.odometry[name])[-1].pose.pose)

    def now(self):
        return seconds(self.wait_for(lambda: self.odometry[NAMES[0]])[-1].header.stamp)

    def wait_until_still(self, duration=5.0):
        """Until no robot has moved for this much simulated time."""
        last = [None, 0.0]

        def still():
            positions = [self.position(name) for name in NAMES]
            if positions != last[0]:
                last[:] = positions, self.now()
            return self.now() - last[1] > duration

        self.wait_for(still)

    def hears(self, words):
        """Until the manager's diagnostics say so."""
        self._reports.clear()

        def said():
            statuses = (status for report in self._reports for status in report.status)
            return [s for s in statuses if s.name.endswith("fleet_manager") and words in s.message]

        return self.wait_for(said)[0]

    def assert_no_collision(self):
        assert self.wait_for(lambda: self.collisions)[-1].data == 0


def runs_to_the_last_order(fleet):
    for number in range(1, FIRST_ORDERS + 1):
        end = fleet.completes(f"order_{number}")
        history = fleet.history(end.id)
        served = [status for status in history if status.served]
        assert [status.served_is_station for status in served] == [False] * end.picks + [True]
        assert len({status.served[0].label for status in served}) == end.picks + 1
        assert Counter(status.state for status in history)[DONE] == 1
        assert not any(status.message for status in history)  # no robot seemed to stall
    fleet.assert_no_collision()


def a_late_subscriber_catches_up(fleet):
    late = fleet.listen(OrderStatus, "order_status", STATUSES)
    fleet.wait_for(lambda: late and late == fleet.statuses)
    assert late[0].state == OrderStatus.QUEUED


def bad_orders_fail_and_the_rest_go_on(fleet):
    good = order("good", SITE.picks[0].at)
    fleet.send(order("nan", (math.nan, 1.0)), order("far", (500.0, 1.0)), good)
    assert "finite" in fleet.reaches("nan", FAILED).message
    assert "off the map" in fleet.reaches("far", FAILED).message
    end = fleet.completes("good")
    fleet.publish("orders", good)
    fleet.wait_for(lambda: [s.state for s in fleet.history("good")].count(DONE) == 2)
    assert fleet.history("good")[-1].header.stamp == end.header.stamp  # told again, not done again


def a_broken_robot_loses_its_order(fleet):
    """It breaks down on its parking spot, where it blocks nothing that the order needs."""
    fleet.wait_until_still()
    homes = {name: fleet.position(name) for name in NAMES}
    pick = SITE.picks[-1].at
    broken = min(NAMES, key=lambda name: math.dist(homes[name], pick))
    fleet.publish("break_down", String(data=broken))
    # An order for each robot, so that one goes to the broken one.
    jobs = [order(f"shared_{number}", pick, SITE.picks[number].at) for number in range(len(NAMES))]
    fleet.send(*jobs)
    fleet.hears(f"{broken} is an obstacle: it has stalled")
    assert all(fleet.completes(job.id).robot != broken for job in jobs)
    assert any(status.robot == broken for job in jobs for status in fleet.history(job.id))
    assert fleet.position(broken) == homes[broken]
    fleet.publish("repair", String(data=broken))
    fleet.hears("ready")
    fleet.assert_no_collision()


def a_closed_aisle_is_driven_around(fleet):
    _drives_around(fleet, "map", SITE.grid.data, grid_message(SITE.grid, "map"))


def a_keepout_zone_is_driven_around(fleet):
    _drives_around(fleet, "keepout", np.zeros_like(SITE.grid.data), OccupancyGrid())


def _drives_around(fleet, topic, pixels, reopened):
    """A robot dwells in an aisle, whose way to the station closes in front of it."""
    column = sorted(place.at for place in SITE.picks if place.at[0] == SITE.picks[0].at[0])
    (x, top), (_, bottom) = column[-1], column[0]
    job = order(f"{topic} detour", (x, top))
    job.picks[0].dwell = 200.0
    maps = fleet.node.create_publisher(OccupancyGrid, topic, LATCHED)
    fleet.wait_until_still()
    fleet.send(job)
    robot = fleet.reaches(job.id, ASSIGNED).robot
    fleet.wait_for(lambda: math.dist(fleet.position(robot), (x, top)) < 0.01)
    closed = with_box(pixels, x - 0.5, bottom - 0.1, x + 1.05, bottom + 0.1)
    maps.publish(grid_message(closed, "map"))
    seen = len(fleet.odometry[robot])
    fleet.completes(job.id)
    track = np.array([point_of(each.pose.pose) for each in fleet.odometry[robot][seen:]])
    assert not ((abs(track[:, 0] - x - 0.275) < 0.7) & (abs(track[:, 1] - bottom) < 0.3)).any()
    fleet.assert_no_collision()
    fleet.wait_until_still()
    maps.publish(reopened)
    fleet.send(order(f"{topic} reopened", (x, bottom)))
    fleet.completes(f"{topic} reopened")


def with_box(pixels, x0, y0, x1, y1):
    data = pixels.copy()
    (left, bottom), (right, top) = SITE.grid.to_pixels([(x0, y0), (x1, y1)]).round().astype(int)
    data[bottom:top, left:right] = 100
    return OccupancyMap(data, SITE.grid.resolution, SITE.grid.origin)


def robots_work_on_without_a_killed_planner(fleet, dead_planner):
    """`dead_planner` kills it on entry, and lets another answer on exit."""
    job = order("interrupted", SITE.picks[5].at, SITE.picks[-6].at, dwell=40.0)
    fleet.send(job)
    fleet.wait_for(lambda: any(status.served for status in fleet.history("interrupted")))
    with dead_planner:
        fleet.send(order("meanwhile", SITE.picks[9].at))
        fleet.hears("no planner answers")
        fleet.completes("interrupted")
        fleet.completes("meanwhile")
    fleet.hears("ready")
    fleet.assert_no_collision()


IN_TURN = [
    runs_to_the_last_order,
    a_late_subscriber_catches_up,
    bad_orders_fail_and_the_rest_go_on,
    a_broken_robot_loses_its_order,
    a_closed_aisle_is_driven_around,
]
