"""Keeps demos and tests away from real robots. Free of ROS."""

import os


def isolate() -> None:
    """Confine this process and its children to this machine, in a ROS domain of their own."""
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    # Domains up to 101 use ports that Linux does not hand out.
    free = [str(domain) for domain in range(20, 102)]
    free = [domain for domain in free if domain != os.environ.get("ROS_DOMAIN_ID")]
    os.environ["ROS_DOMAIN_ID"] = free[os.getpid() % len(free)]
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":  # which has no discovery range
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
