"""A colour for each robot in RViz."""

import colorsys

from std_msgs.msg import ColorRGBA

_GOLDEN_RATIO = 0.618034


def robot_colour(number: int) -> ColorRGBA:
    red, green, blue = colorsys.hsv_to_rgb(number * _GOLDEN_RATIO % 1, 0.8, 0.9)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)
