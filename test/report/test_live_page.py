"""The live page's node, fed over DDS and shown in a real browser."""

import http.client
import json
import socket
import time
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import numpy as np
import pytest
from page_checks import pixels, spot, text
from ros_client import Client, unique_namespace

from mapfmg_ros import msg
from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.model.errors import InvalidInputError
from mapfmg_ros.nodes.bringup.processes import started
from mapfmg_ros.nodes.common.grids import grid_message
from mapfmg_ros.nodes.common.qos import LATCHED, STATUSES
from mapfmg_ros.nodes.monitor import page_server
from mapfmg_ros.nodes.monitor.page_server import PageServer

MARKUP = '</script><!-- <img src=x> <b>"Tür" &amp; {{data}}'
WALL, FAULT = (168, 179, 196), (0xB3, 0x26, 0x1E)
Robot, Status = msg.RobotState, msg.OrderStatus


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def fleet(broken_at):
    robots = [
        Robot(name=f"r{n}", state=n % 7 + 1, x=n % 20 * 2.0 + 1, y=n // 20 * 2.0 + 8)
        for n in range(199)
    ]
    for robot in robots:
        robot.path_x, robot.path_y = [robot.x, robot.x + 1], [robot.y, robot.y]
    robots[1].x, robots[2].waiting_for = float("nan"), "r3"
    robots.append(Robot(name=MARKUP, state=Robot.FAULT, message=MARKUP, x=broken_at, y=3.0))
    order = Status(id=MARKUP, state=Status.ASSIGNED, robot="r4", picks=3, priority=2)
    order.awaiting = [msg.Location(label="A-1")]
    return msg.FleetState(robots=robots, orders=[order], open_orders=700)


def test_200_robots_from_no_news_to_final_figures(browser):
    namespace, port, faults = unique_namespace(), free_port(), []
    with Client(namespace) as client, closing(browser.new_page(reduced_motion="reduce")) as page:
        page.on("pageerror", faults.append)

        def says(words):
            page.wait_for_selector(f"#message:has-text('{words}')")

        states = client.node.create_publisher(msg.FleetState, "fleet_state", LATCHED)
        statuses = client.node.create_publisher(Status, "order_status", STATUSES)
        with started("live_page", {"port": port, "robot_radius": 0.4}, namespace) as node:
            client.wait_for(states.get_subscription_count)
            page.goto(f"http://127.0.0.1:{port}/")
            says("Waiting for the fleet manager")
            cells = np.zeros((30, 40), dtype=np.int8)
            cells[:2, :4] = 100
            grid = grid_message(OccupancyMap(cells, 1.0), "map")
            client.node.create_publisher(type(grid), "map", LATCHED).publish(grid)
            failed = Status(id=MARKUP, state=Status.FAILED, message=MARKUP)
            done = Status(id="1", state=Status.DONE)
            others = [Status(id="1", state=Status.REFUSED), Status(id="2", state=Status.CANCELLED)]
            for status in (failed, done, *others, done, failed):
                statuses.publish(status)
            states.publish(fleet(10.0))
            page.wait_for_selector("#figures:has-text('cancelled')")
            page.wait_for_selector("#faults li")
            client.wait_for(lambda: (pixels(page) == WALL).all(axis=2).sum() > 1000)
            assert "200 robots" in text(page, "#subtitle")
            assert "completed1orders failed1orders cancelled1" in text(page, "#figures")
            assert text(page, "#figures-title") == "Figures so far"
            assert text(page, "#failures") == text(page, "#faults") == 2 * MARKUP
            assert text(page, "#open-title") == "Open orders (1 of 700)"
            assert "awaits confirmation at A-1" in text(page, "#open")
            assert "Released path" in text(page, "#legend")
            assert page.locator("img, aside b").count() == 0
            assert spot(page, FAULT)[0] < 0.4
            states.publish(fleet(30.0))
            client.wait_for(lambda: spot(page, FAULT)[0] > 0.6)
            page.select_option("#follow", "2")
            assert text(page, "#followed") == "Waiting · behind r3"
            says("No news from the fleet")
            node.kill()
            says("does not answer")
        with started("live_page", {"port": port}, namespace):
            client.wait_for(states.get_subscription_count)
            paused = fleet(30.0)
            paused.paused = True
            client.wait_for(lambda: states.publish(paused) or "paused" in text(page, "#message"))
            page.wait_for_selector("#figures:has-text('cancelled')")
            assert page.input_value("#follow") == "2"
        says("The run has ended")
        assert text(page, "#figures-title") == "Final figures"
    assert faults == []


@contextmanager
def serving(body=b"{}"):
    with closing(PageServer("127.0.0.1", 0, {"/": ("application/json", lambda: body)})) as server:
        yield urlsplit(server.url).port


def ask(port, method="GET", **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=20)) as connection:
        connection.request(method, "/", headers=headers)
        answer = connection.getresponse()
        return answer.status, answer.read()


def test_it_is_read_only_and_answers_only_to_local_names():
    with serving() as port:
        for name in ("localhost:9000", "127.0.0.1", "[::1]:80"):
            assert json.loads(ask(port, Host=name)[1]) == {}
        for name in ("example.invalid", "127.0.0.1.example.invalid", "localhost.invalid:80", ""):
            assert ask(port, Host=name)[0] == 403
        assert [ask(port, method)[0] for method in ("POST", "PUT", "HEAD")] == [405, 405, 200]


def test_a_taken_port_is_named():
    with serving() as port, pytest.raises(InvalidInputError, match=f"{port}: Address already in"):
        PageServer("127.0.0.1", port, {})


def test_browsers_that_do_not_read_are_limited_and_then_dropped(monkeypatch):
    monkeypatch.setattr(page_server, "MOST_ANSWERS", 2)
    monkeypatch.setattr(page_server, "PATIENCE", 2.0)
    with serving(bytes(30_000_000)) as port, ExitStack() as stack:
        for _ in range(2):
            stuck = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            stuck.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert stuck.recv(12) == b"HTTP/1.1 200"
        assert ask(port, "HEAD")[0] == 503
        end = time.monotonic() + 30
        while ask(port, "HEAD")[0] != 200:
            assert time.monotonic() < end
            time.sleep(0.1)
