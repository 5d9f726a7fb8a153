import pytest
from rclpy.serialization import deserialize_message, serialize_message

from mapfmg_ros import Failure, FailureCode, msg
from mapfmg_ros.nodes.common.failure_messages import failure_message, read_failure


@pytest.mark.parametrize("code", FailureCode)
def test_a_failure_crosses_the_wire_whole(code):
    full = {"robot": "a", "other_robots": ("b",), "role": "goal", "goal": 0, "label": "bin"}
    full |= {"place": (1.0, 2.0), "nearest": (0.0, 0.0), "detail": "why"}
    for failure in (Failure(code), Failure(code, **full)):
        message = deserialize_message(serialize_message(failure_message(failure)), msg.Failure)
        assert (read_failure(message), message.message) == (failure, failure.message)
