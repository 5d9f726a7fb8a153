"""The demo's run: every node as a process of its own, over DDS, until the last order."""

import os
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from .arguments import PickingOptions
from .isolation import isolate
from .processes import started
from .programs import picking_programs

_PATIENCE = 600.0
_POLL = 0.1
_LOG_LEVELS = {"live_page": "info"}  # its log gives its address


def run_picking(options: PickingOptions) -> None:
    """Raises ChildProcessError if a node ends before the recorder, or the run never does."""
    isolate()
    namespace = f"/mapfmg_demo_{os.getpid()}"
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        nodes = {
            name: stack.enter_context(
                started(name, parameters, namespace, _LOG_LEVELS.get(name, "warn"))
            )
            for name, parameters in picking_programs(options, Path(folder)).items()
        }
        for node in nodes.values():  # so that they all end at once
            stack.callback(node.terminate)
        nodes.pop("live_page", None)  # the run goes on without it
        end = time.monotonic() + _PATIENCE
        while not (ended := [name for name, node in nodes.items() if node.poll() is not None]):
            if time.monotonic() > end:
                raise ChildProcessError(f"the orders were not done after {_PATIENCE:g} s")
            time.sleep(_POLL)
        code = nodes[ended[0]].returncode
        if ended != ["run_recorder"] or code:
            raise ChildProcessError(f"{ended[0]} ended with code {code}")
