"""Hosts on a lossy network with no route out: network namespaces on one bridge.

This process is the first host, and holds the bridge. `make test-network` starts it as the first
process of new network, mount and process namespaces, so the kernel removes all of this at its end.
"""

import json
import os
import signal
import subprocess
from contextlib import contextmanager

# Before fragments are joined, so that each packet on the wire has its own chance.
RULES = """
table ip faults {{
    set unreachable {{ type ipv4_addr; }}
    counter cut {{ }}
    counter lost {{ }}
    counter passed {{ }}
    chain arriving {{
        type filter hook prerouting priority -450;
        ip saddr != {{ {others} }} accept
        ip saddr @unreachable counter name cut drop
        numgen random mod 100 < {loss} counter name lost drop
        counter name passed
    }}
}}
"""


class Hosts:
    def __init__(self, names, loss_percent):
        self._first = names[0]
        assert os.getpid() == 1, "run this with make test-network"
        assert not self._run(self._first, "ip -o address"), "run this with make test-network"
        for number in (signal.SIGTERM, signal.SIGHUP):  # which a first process would ignore
            signal.signal(number, signal.default_int_handler)
        self._addresses = {name: f"10.77.0.{number}" for number, name in enumerate(names, 1)}
        self._run(self._first, "mount -t tmpfs tmpfs /run")  # where ip keeps namespaces' names
        self._run(self._first, "ip link add eth0 type bridge mcast_snooping 0")
        for name in names[1:]:
            self._run(self._first, f"ip netns add {name}")
            self._run(self._first, f"ip link add {name} type veth peer name eth0 netns {name}")
            self._run(self._first, f"ip link set {name} master eth0 up")
        for name, address in self._addresses.items():
            self._run(name, f"ip address add {address}/24 dev eth0")
            self._run(name, "ip link set lo up")
            self._run(name, "ip link set eth0 up")
            self._run(name, "ip route add 224.0.0.0/4 dev eth0")  # for discovery
            self._run(name, "nft -f -", RULES.format(others=self._others(name), loss=loss_percent))

    def command(self, host, words):
        return words if host == self._first else ["ip", "netns", "exec", host, *words]

    @contextmanager
    def partition(self, host):
        """No packet reaches this host or leaves it."""
        for name in self._addresses:
            senders = self._others(host) if name == host else self._addresses[host]
            self._run(name, f"nft add element ip faults unreachable {{ {senders} }}")
        yield
        for name in self._addresses:
            self._run(name, "nft flush set ip faults unreachable")

    def packets(self, host):
        """How many from other hosts were `cut`, `lost` and `passed`."""
        entries = json.loads(self._run(host, "nft --json list counters"))["nftables"]
        return {e["counter"]["name"]: e["counter"]["packets"] for e in entries if "counter" in e}

    def _others(self, host):
        return ", ".join(address for name, address in self._addresses.items() if name != host)

    def _run(self, host, line, text=None):
        return subprocess.check_output(self.command(host, line.split()), input=text, text=True)
