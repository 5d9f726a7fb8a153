"""The places of the locations file, by the names that messages give."""

from collections.abc import Sequence

from ...fleet.orders import Location
from ...formats.fields import suggest
from ...formats.locations_file import Locations
from ...model.errors import InvalidInputError
from ...model.text import listing


class PlaceNames:
    def __init__(self, places: Locations | None) -> None:
        picks, stations = (places.picks, places.stations) if places else ((), ())
        self.pick, self.station = _Names("pick", picks), _Names("station", stations)
        self.any = _Names("pick or station", [*stations, *picks])


class _Names:
    def __init__(self, kind: str, places: Sequence[Location]) -> None:
        self._kind, self._labels = kind, [place.label for place in places]
        self._by_letters: dict[str, list[Location]] = {}
        for place in places:
            self._by_letters.setdefault(place.label.casefold(), []).append(place)

    def __call__(self, name: str) -> Location:
        alike = self._by_letters.get(name.casefold(), [])
        found = [place for place in alike if place.label == name] or alike
        if len(found) == 1:
            return found[0]
        if found:
            raise InvalidInputError(f"{name!r} could be {listing([p.label for p in found])}")
        hint = f"; {suggest(name, self._labels)}" if self._labels else ""
        raise InvalidInputError(f"locations_file has no {self._kind} named {name!r}{hint}")
