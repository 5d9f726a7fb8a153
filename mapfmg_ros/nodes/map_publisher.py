"""A node that publishes a Nav2 map file once, latched, for use without Nav2's map server."""

import sys
import warnings
from pathlib import Path

from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from ..formats.nav2_map import read_nav2_map
from ..model.errors import InvalidInputError
from .grids import grid_message
from .qos import LATCHED
from .running import run_node


class MapPublisher(Node):
    def __init__(self) -> None:
        super().__init__("mapfmg_map_publisher")
        path = self._declare("yaml_filename", "", "The map's YAML file.")
        frame = self._declare("frame_id", "map", "The map's frame.")
        if not path:
            raise InvalidInputError("set the parameter yaml_filename to a map's YAML file")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            message = grid_message(read_nav2_map(Path(path).expanduser()), frame)
        for warning in caught:
            self.get_logger().warning(str(warning.message))
        message.header.stamp = message.info.map_load_time = self.get_clock().now().to_msg()
        self.create_publisher(OccupancyGrid, "map", LATCHED).publish(message)
        self.get_logger().info(f"published {path}")

    def _declare(self, name: str, default: str, description: str) -> str:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        return str(self.declare_parameter(name, default, descriptor).value)


def main() -> int:
    return run_node(MapPublisher)


if __name__ == "__main__":
    sys.exit(main())
