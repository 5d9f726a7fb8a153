"""Order files: CSV with a row a pick, or YAML."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ..fleet.orders import Location, Order, Point
from ..maps.roadmap import Roadmap
from ..model.errors import InvalidInputError
from ..model.limits import MAX_PICKS
from .document import Section, load_document
from .fields import Fields, as_number, as_text, brief, on_line, suggest, with_lines
from .files import PathLike, within
from .locations_file import Locations, as_dwell, as_position
from .place_checker import PlaceChecker
from .table import read_table

_CSV_KEYS = {
    "pick": ("pick", "x", "y", "dwell"),
    "station": ("station", "station_x", "station_y", "station_dwell"),
}
_COLUMNS = ("order", *_CSV_KEYS["pick"], *_CSV_KEYS["station"])
_NUMERIC = (*_CSV_KEYS["pick"][1:], *_CSV_KEYS["station"][1:])


def read_orders(
    path: PathLike, locations: Locations | None = None, roadmap: Roadmap | None = None
) -> list[Order]:
    """Names are looked up in `locations`. With a roadmap, each place must be on its floor."""
    checker = PlaceChecker(roadmap)
    places = _Places(locations, checker)
    with within(path), checker.collecting():
        if Path(path).suffix.lower() in (".yaml", ".yml", ".json"):
            orders = _from_document(load_document(path, {"picks": MAX_PICKS}), places)
        else:
            orders = _from_rows(read_table(path, _COLUMNS, _NUMERIC), places)
        if not orders:
            raise InvalidInputError("holds no orders")
    return orders


class _Places:
    def __init__(self, locations: Locations | None, checker: PlaceChecker) -> None:
        known = locations or Locations((), (), ())
        self._checker = checker
        self._known = {
            "pick": {place.label: place for place in known.picks},
            "station": {place.label: place for place in known.stations},
        }
        self._suggest = cache(lambda kind, name: suggest(name, self._known[kind]))

    def find(
        self, where: str, kind: str, name: str, at: Point | None, dwell: float | None
    ) -> Location:
        """Coordinates count before a name, which is then a label."""
        known = self._known[kind]
        if at is not None:
            place = replace(known.get(name, Location(at, label=name)), at=at)
        elif name in known:
            place = known[name]
        elif not name:
            raise InvalidInputError("needs a name, or x and y")
        else:
            fault = "needs x and y, or a locations file naming it"
            if known:
                fault = f"is not a known {kind}; {self._suggest(kind, name)}"
            self._checker.note(f"{where} {brief(name)} {fault}")
            return Location((0.0, 0.0), label=name)  # so that the rest is checked too
        self._checker.check(where, place.at)
        return place if dwell is None else replace(place, dwell=dwell)


def _check_count(picks: Sequence[Location]) -> None:
    if len(picks) > MAX_PICKS:
        raise InvalidInputError(f"has more than {MAX_PICKS} picks, the limit")


@dataclass
class _Draft:
    line: int
    picks: list[Location] = field(default_factory=list)
    station: Location | None = None
    station_line: int = 0

    def set_station(self, station: Location, line: int) -> None:
        if self.station is None:
            self.station, self.station_line = station, line
        elif station != self.station:
            raise InvalidInputError(f"has another station or dwell on line {self.station_line}")

    def order(self, name: str) -> Order:
        with on_line(self.line, f"order {name!r}"):
            if self.station is None or not self.picks:
                missing = "station" if self.picks else "pick"
                raise InvalidInputError(f"has no {missing} in any of its rows")
        return Order(name, tuple(self.picks), self.station)


def _from_rows(rows: list[Section], places: _Places) -> list[Order]:
    drafts: dict[str, _Draft] = {}
    for row in rows:
        name = Fields(row, _COLUMNS).required("order", as_text)
        draft = drafts.setdefault(name, _Draft(row.line))
        title = f"order {name!r}"
        pick, station = (_row_place(row, kind, title, places) for kind in _CSV_KEYS)
        with on_line(row.line, title):
            if not (pick or station):
                raise InvalidInputError("has neither a pick nor a station in this row")
            if pick:
                draft.picks.append(pick)
                _check_count(draft.picks)
            if station:
                draft.set_station(station, row.line)
    return [draft.order(name) for name, draft in drafts.items()]


def _row_place(row: Section, kind: str, title: str, places: _Places) -> Location | None:
    if row.keys().isdisjoint(_CSV_KEYS[kind]):
        return None
    name, x, y, dwell = _CSV_KEYS[kind]
    fields, at = Fields(row, _COLUMNS, title), None
    if x in fields or y in fields:
        at = float(fields.required(x, as_number)), float(fields.required(y, as_number))
    with on_line(row.line, f"{title}: {kind}"):
        where = f"line {row.line}: {title}: {kind}"
        return places.find(
            where, kind, row.get(name, ""), at, fields.optional(dwell, as_dwell, None)
        )


def _from_document(data: Any, places: _Places) -> list[Order]:
    orders, lines = [], dict[str, int]()
    for line, entry in Fields(data, ("orders",)).required("orders", with_lines):
        with on_line(line, "an order"):
            order = _order(entry, line, places)
        with on_line(line):
            if order.id in lines:
                raise InvalidInputError(f"id {order.id!r} is repeated from line {lines[order.id]}")
        lines[order.id] = line
        orders.append(order)
    return orders


def _order(data: Any, line: int, places: _Places) -> Order:
    fields = Fields(data, ("id", "picks", "station"))
    name = fields.required("id", as_text).strip()
    if not name:
        raise fields.fault("id", "'id' has no value")
    title, picks = f"order {name!r}", []
    for pick_line, entry in fields.required("picks", with_lines):
        with on_line(pick_line, f"{title}: pick"):
            picks.append(_place(entry, f"line {pick_line}: {title}: pick", "pick", places))
    with on_line(line, title):
        _check_count(picks)
        if not picks:
            raise InvalidInputError("has no pick")
    where = f"line {data.lines.get('station')}: {title}: station"
    station = fields.required("station", lambda entry: _place(entry, where, "station", places))
    return Order(name, tuple(picks), station)


def _place(data: Any, where: str, kind: str, places: _Places) -> Location:
    if isinstance(data, str):
        return places.find(where, kind, data.strip(), None, None)
    if not isinstance(data, Mapping):
        return places.find(where, kind, "", as_position(data), None)
    fields = Fields(data, ("name", "at", "dwell"), kind)
    return places.find(
        where,
        kind,
        fields.optional("name", as_text, "").strip(),
        fields.optional("at", as_position, None),
        fields.optional("dwell", as_dwell, None),
    )
