"""Collision-free plans for robot fleets in which each robot has many goals."""

from pkgutil import extend_path

# In a checkout this folder hides the installed one, which holds the messages and the kernels.
__path__ = extend_path(__path__, __name__)
