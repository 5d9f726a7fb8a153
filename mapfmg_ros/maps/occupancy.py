"""An occupancy grid and its place in the world, free of ROS types."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model.errors import InvalidInputError
from ..model.graph import is_number
from ..model.limits import MAX_PIXELS
from ..model.text import show

Points = NDArray[np.float64]

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
_MIN_RESOLUTION, _MAX_RESOLUTION = 1e-4, 1e3
_MAX_ORIGIN = 1e8  # metres; room for UTM, while a float64 still resolves micrometres


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """`data[row, column]` is 0 (free) to 100 (occupied), or -1 (unknown).

    Row 0 is at the origin (x, y, yaw), and `resolution` is in metres a pixel. The data is copied.
    """

    data: NDArray[np.int8]
    resolution: float
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", _checked_data(self.data))
        object.__setattr__(self, "resolution", _checked_resolution(self.resolution))
        object.__setattr__(self, "origin", _checked_origin(self.origin))

    @property
    def height(self) -> int:
        return int(self.data.shape[0])

    @property
    def width(self) -> int:
        return int(self.data.shape[1])

    def to_pixels(self, points: ArrayLike) -> Points:
        """Map points as (column, row), where pixel (c, r) spans c to c + 1 and r to r + 1."""
        offsets: Points = np.asarray(points, float) - self.origin[:2]
        return offsets @ self._rotation() / self.resolution

    def to_world(self, pixels: ArrayLike) -> Points:
        """The inverse of `to_pixels`."""
        offsets: Points = np.asarray(pixels, float) * self.resolution
        return offsets @ self._rotation().T + np.array(self.origin[:2], dtype=np.float64)

    def _rotation(self) -> Points:
        cos, sin = math.cos(self.origin[2]), math.sin(self.origin[2])
        return np.array([[cos, -sin], [sin, cos]])


def check_pixel_count(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InvalidInputError(
            f"the map has {width} x {height} pixels; the limit is {MAX_PIXELS} in all"
        )


def _checked_data(data: ArrayLike) -> NDArray[np.int8]:
    try:
        array = np.asarray(data)
    except ValueError:
        raise InvalidInputError("the map's rows differ in length") from None
    if array.ndim != 2 or array.size == 0:
        raise InvalidInputError(f"the map needs rows and columns, but its shape is {array.shape}")
    check_pixel_count(array.shape[1], array.shape[0])
    if array.dtype.kind not in "iu" or (
        array.dtype != np.int8 and (array.min() < -128 or array.max() > 127)
    ):
        raise InvalidInputError("the map's values must be whole numbers: 0 to 100, or -1")
    copy = np.array(array, dtype=np.int8, order="C")
    copy.flags.writeable = False
    return copy


def _checked_resolution(resolution: float) -> float:
    if not is_number(resolution) or not _MIN_RESOLUTION <= resolution <= _MAX_RESOLUTION:
        raise InvalidInputError(
            f"the map's resolution must be {_MIN_RESOLUTION:g} to {_MAX_RESOLUTION:g} metres "
            f"a pixel, not {resolution!r}"
        )
    # Messages carry a float32. Its shortest decimal is the same for a message and its file.
    return float(str(np.float32(resolution)))


def _checked_origin(origin: object) -> tuple[float, ...]:
    if (
        not isinstance(origin, list | tuple | np.ndarray)
        or len(origin) != 3
        or not all(is_number(part) and abs(part) <= _MAX_ORIGIN for part in origin)
    ):
        raise InvalidInputError(
            f"the map's origin must be three finite numbers [x, y, yaw], each within "
            f"{_MAX_ORIGIN:g} of 0, not {show(origin)}"
        )
    return tuple(float(part) for part in origin)
