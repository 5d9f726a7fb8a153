"""Says in a node's log what it is waiting for, and which publishers it cannot hear."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSCompatibility, QoSProfile, qos_check_compatible
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock

from .polling import PolledTopics
from .qos import NEWEST_POSE
from .spinning import every
from .topics import subscribe, type_name

_PERIOD = 1.0
_PATIENCE = 4.0  # seconds that other nodes may take to start, before the log misses them
_QUIET = 30.0  # seconds between two lines about one input
_TOPICS_A_PERIOD = 50  # of one input, since each look-up reads the whole graph
_SHOWN = 3

_Kinds = Callable[[str], Sequence[type]]  # the message types that a topic may have


@dataclass
class _Input:
    """One topic or service, or the same topic of every robot."""

    names: Callable[[], Sequence[str]]  # those from which nothing is coming
    resolve: Callable[[str], str]
    mismatches: Callable[[str], Iterator[tuple[str, str]]]  # who offers it wrongly, and how
    what: str  # empty if the node goes on without it
    since: float = field(default_factory=time.monotonic)
    said: str = ""
    said_at: float = -math.inf
    causes: set[str] = field(default_factory=set)
    turn: int = 0


class Inputs:
    """`what` names an input that the node waits for. Without it, only mismatches are logged."""

    def __init__(self, node: Node, polled: PolledTopics) -> None:
        self._node, self._polled = node, polled
        self._inputs: list[_Input] = []
        every(node, _PERIOD, self._report)

    def subscribe(
        self,
        kind: type,
        callbacks: Mapping[str, Callable[[Any], None]],
        qos: QoSProfile,
        what: str = "",
        polled: bool = False,
    ) -> None:
        """Subscribe to each topic, and watch it until its first message.

        With `polled` they join the node's `PolledTopics`, and the callbacks get bytes.
        """
        unheard = dict.fromkeys(callbacks)

        def receive(topic: str, message: Any) -> None:
            unheard.pop(topic, None)
            callbacks[topic](message)

        connect = self._polled.subscribe if polled else partial(subscribe, self._node)
        for topic in callbacks:
            connect(kind, topic, partial(receive, topic), qos)
        self.watch_topics(lambda _: [kind], lambda: list(unheard), qos, what)

    def listen(
        self, kind: type, topic: str, callback: Callable[[Any], None], qos: QoSProfile
    ) -> Subscription:
        """Subscribe to a topic whose publishers come and go, and watch it for good."""
        self.watch_topic(kind, topic, qos)
        return subscribe(self._node, kind, topic, callback, qos)

    def watch_topic(
        self,
        kind: type,
        topic: str,
        qos: QoSProfile,
        what: str = "",
        is_missing: Callable[[], bool] = lambda: True,
    ) -> None:
        self.watch_topics(lambda _: [kind], lambda: [topic] if is_missing() else [], qos, what)

    def watch_topics(
        self, kinds: _Kinds, missing: Callable[[], Sequence[str]], qos: QoSProfile, what: str
    ) -> None:
        mismatches = partial(self._bad_publishers, kinds, qos)
        self._inputs.append(_Input(missing, self._node.resolve_topic_name, mismatches, what))

    def watch_clock(self, consequence: str) -> None:
        what = f"the time (use_sim_time is set, so {consequence})"
        clock = self._node.get_clock()
        self.watch_topic(Clock, "/clock", NEWEST_POSE, what, lambda: not clock.now().nanoseconds)

    def watch_service(
        self, kind: type, service: str, what: str, is_missing: Callable[[], bool]
    ) -> None:
        resolve, wanted = self._node.resolve_service_name, type_name(kind)

        def mismatches(name: str) -> Iterator[tuple[str, str]]:
            for found in dict(self._node.get_service_names_and_types()).get(resolve(name), ()):
                if found != wanted:
                    yield "another node", f"its type is {found}, and this node needs {wanted}"

        self._inputs.append(
            _Input(lambda: [service] if is_missing() else [], resolve, mismatches, what)
        )

    def _bad_publishers(
        self, kinds: _Kinds, qos: QoSProfile, topic: str
    ) -> Iterator[tuple[str, str]]:
        wanted = [type_name(kind) for kind in kinds(topic)]
        for info in self._node.get_publishers_info_by_topic(topic):
            who = f"the publisher {info.node_namespace.rstrip('/')}/{info.node_name}"
            if "_NODE_NAME_UNKNOWN_" in who:  # a node's name is discovered after its publishers
                who = "a publisher"
            if info.topic_type not in wanted:
                needed = " or ".join(wanted)
                yield who, f"its type is {info.topic_type}, and this node needs {needed}"
                continue
            verdict, reason = qos_check_compatible(info.qos_profile, qos)
            if verdict == QoSCompatibility.ERROR:
                yield who, f"its QoS does not match: {reason.replace('ERROR: ', ' ').strip(' ;')}"

    def _report(self) -> None:
        now = time.monotonic()
        for each in self._inputs:
            if names := each.names():
                self._report_mismatches(each, names)
                if each.what and now - each.since > _PATIENCE and now - each.said_at > _QUIET:
                    self._report_wait(each, names, now)
                continue
            if each.said:
                self._node.get_logger().info(f"no longer waiting for {each.what}")
            each.since, each.said = now, ""

    def _report_wait(self, each: _Input, names: Sequence[str], now: float) -> None:
        shown = ", ".join(map(each.resolve, names[:_SHOWN]))
        more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
        if (text := f"waiting for {each.what} on {shown}{more}") != each.said:
            each.said, each.said_at = text, now
            self._node.get_logger().warning(text)

    def _report_mismatches(self, each: _Input, names: Sequence[str]) -> None:
        """Each cause is logged once, however many robots share it."""
        first = each.turn if each.turn < len(names) else 0
        each.turn = first + _TOPICS_A_PERIOD
        for name in names[first : each.turn]:
            for who, cause in each.mismatches(name):
                if cause not in each.causes:
                    each.causes.add(cause)
                    self._node.get_logger().warning(
                        f"cannot hear {who} on {each.resolve(name)}: {cause}"
                    )
