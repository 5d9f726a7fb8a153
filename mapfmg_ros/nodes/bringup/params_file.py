"""What a ROS parameter file gives to a node. Free of ROS."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import yaml

from ...formats.files import read_text, within
from ...model.errors import InvalidInputError

_EVERY_NODE = "/**"
_DEEPEST = 50  # namespaces within each other, since an alias can hold itself
_WILDCARDS = {"**": r"(/\w+)*", "*": r"/\w+"}


@dataclass(frozen=True)
class _Section:
    key: str
    values: dict[str, str]

    def matches(self, node: str) -> bool:
        parts = self.key.removeprefix("/").split("/")
        pattern = "".join(_WILDCARDS.get(part, "/" + re.escape(part)) for part in parts)
        return bool(re.fullmatch(pattern, node))


class ParamsFile:
    """Nodes are named in full, with their namespace. Values stay text, as launch arguments are."""

    def __init__(self, path: str) -> None:
        self.path = Path(path)
        if not self.path.is_file():  # launch would go on with the defaults
            raise InvalidInputError(f"params_file {path} does not exist")
        text = read_text(path)
        with within(path):
            try:
                # Not as a document of ours: ROS allows a key such as /** to come several times.
                self._sections = list(_sections(yaml.compose(text, yaml.BaseLoader), ()))
            except (yaml.YAMLError, RecursionError) as error:
                cause = " ".join(str(error).split())
                raise InvalidInputError(f"is not valid YAML: {cause}") from None

    def keys(self, node: str) -> list[str]:
        """Of the sections that apply to this node."""
        return [section.key for section in self._sections if section.matches(node)]

    def set_by_name(self, node: str) -> set[str]:
        """The parameters that this node gets from other sections than /**."""
        own = (each for each in self._sections if each.key != _EVERY_NODE and each.matches(node))
        return {name for section in own for name in section.values}

    def shared_value(self, name: str, nodes: Collection[str]) -> str | None:
        """A value that these nodes must agree on. A section that names one of them beats /**."""
        general = None
        named: dict[str, str] = {}
        for section in self._sections:
            if name not in section.values:
                continue
            if section.key == _EVERY_NODE:
                general = section.values[name]
            else:
                named |= {node: section.values[name] for node in nodes if section.matches(node)}
        if len({_comparable(value) for value in named.values()}) > 1:
            found = " and ".join(f"{value!r} for {node}" for node, value in named.items())
            raise InvalidInputError(f"{name} must be the same for both nodes, but is {found}")
        return next(iter(named.values()), general)


def _comparable(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text.lower()


def _sections(tree: yaml.Node | None, above: tuple[str, ...]) -> Iterator[_Section]:
    if not isinstance(tree, yaml.MappingNode) or len(above) > _DEEPEST:
        raise InvalidInputError("must hold a node's name or /**, with ros__parameters under it")
    for key, value in tree.value:
        if key.value != "ros__parameters":
            yield from _sections(value, (*above, str(key.value)))
        elif isinstance(value, yaml.MappingNode):
            texts = {
                str(name.value): each.value
                for name, each in value.value
                if isinstance(each, yaml.ScalarNode)
            }
            yield _Section(re.sub("/+", "/", "/".join(above)), texts)
