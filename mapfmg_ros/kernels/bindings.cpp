// The Python face of the kernels; _kernels.pyi describes it.
#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "cover.hpp"
#include "joint.hpp"
#include "mdd.hpp"
#include "mutex.hpp"
#include "router.hpp"
#include "stepper.hpp"

namespace py = pybind11;
using namespace py::literals;
using namespace mapfmg;

namespace {

using Ints = py::array_t<int, py::array::c_style | py::array::forcecast>;
using NoGil = py::call_guard<py::gil_scoped_release>;
template <class T>
using Class = py::class_<T, std::shared_ptr<T>>;

Ints to_array(const std::vector<int>& values) { return Ints(values.size(), values.data()); }
std::vector<int> to_vector(const Ints& array) {
  return {array.data(), array.data() + array.size()};
}

using Stance = std::tuple<int, int, int>;
Stance stance_of(const State& state) { return {state.vertex, state.pose, state.turned}; }

py::tuple mdd_arrays(const Mdd& mdd) {
  std::vector<int> steps, vertices;
  for (int step = 0; step <= mdd.depth(); ++step) steps.resize(mdd.layer_starts[step + 1], step);
  for (State state : mdd.states) vertices.push_back(state.vertex);
  return py::make_tuple(to_array(steps), to_array(vertices), to_array(mdd.parent_starts),
                        to_array(mdd.parent_list));
}

void bind_tours(py::module_& m) {
  Class<StateGraph>(m, "StateGraph")
      .def(
          py::init([](int size, const Ints& arcs, bool directed, const Ints& turns, int half_turn) {
            return StateGraph(size, {arcs.data(), arcs.data() + arcs.size()}, directed,
                              to_vector(turns), half_turn);
          }),
          "size"_a, "arcs"_a, "directed"_a, "turns"_a = Ints(0), "half_turn"_a = 0);
  Class<Field>(m, "Field")
      .def(py::init<const StateGraph&, int, int>(), NoGil())
      .def_property_readonly("steps",
                             [](const py::object& self) {
                               const auto& steps = self.cast<const Field&>().steps;
                               return py::array_t<uint16_t>(steps.size(), steps.data(), self);
                             })
      .def("steps_from", [](const Field& field, int vertex) { return field.steps.at(vertex); });
  Class<Motion>(m, "Motion").def(py::init<StateGraphPtr, int, std::vector<int>>());
  Class<Tour>(m, "Tour")
      .def(py::init<Motion, const std::vector<Tour::Goal>&, std::vector<FieldPtr>, int>(), NoGil())
      .def("roaming",
           [](Tour& tour, const Stance& stance) {
             const auto [vertex, pose, turned] = stance;
             std::vector<Stance> next;
             tour.successors({tour.graph().checked(vertex), tour.done_phase(), 0, pose, turned},
                             [&](State state) { next.push_back(stance_of(state)); });
             return next;
           })
      .def("turns_along",
           [](const Tour& tour, const Ints& path) {
             std::vector<int> turns(path.size());
             tour.motion().follow(to_vector(path), kForever,
                                  [&](int step, int turn) { turns[step] = turn; });
             return to_array(turns);
           })
      .def_property_readonly("bound", [](Tour& tour) { return tour.remaining(tour.start()); })
      .def(
          "ending_at",
          [](const Tour& tour, std::vector<FieldPtr> ends) { return Tour(tour, ends); }, NoGil())
      .def("short_order", &Tour::short_order, NoGil())
      .def("service_steps",
           [](const Tour& tour, const Ints& path) { return tour.service_steps(to_vector(path)); });
}

void bind_traffic(py::module_& m) {
  Class<Route>(m, "Route")
      .def(py::init([](const Ints& path, int cost, bool yields) {
        if (path.size() == 0) throw std::invalid_argument("a route needs a start");
        return Route{to_vector(path), cost, yields};
      }))
      .def_readonly("cost", &Route::cost)
      .def_readonly("yields", &Route::yields)
      .def_property_readonly("path", [](const Route& route) { return to_array(route.path); })
      .def_property_readonly("last_step", [](const Route& route) { return route.path.size() - 1; })
      .def("at", &Route::at);
  Class<Traffic>(m, "Traffic")
      .def(py::init<StateGraphPtr, int, bool>())
      .def("place", &Traffic::place)
      .def("place_all",
           [](Traffic& traffic, const std::vector<RoutePtr>& routes) {
             for (size_t i = 0; i < routes.size(); ++i) traffic.place(i, routes[i]);
           })
      .def("collisions", &Traffic::collisions);
}

void bind_searches(py::module_& m) {
  py::enum_<Ban::Kind>(m, "Ban")
      .value("VERTEX", Ban::kVertex)
      .value("MOVE", Ban::kMove)
      .value("REST", Ban::kRest);
  Class<Constraints>(m, "Constraints")
      .def(py::init())
      .def("adding",
           [](ConstraintsPtr parent, Ban::Kind kind, int vertex, int first, int last, int detail) {
             return ConstraintsPtr(new Constraints{
                 parent, {{kind, vertex, first, last, detail}}, parent->least_cost});
           });
  py::enum_<Avoid>(m, "Avoid")
      .value("NOBODY", Avoid::kNobody)
      .value("WORKING", Avoid::kWorking)
      .value("EVERYBODY", Avoid::kEverybody);
  Class<Router>(m, "Router")
      .def(py::init<std::shared_ptr<Traffic>, Poll>())
      .def_readonly("next_cost", &Router::next_cost)
      .def_readonly("work", &Router::work)
      .def(
          "route",
          [](Router& router, int robot, TourPtr tour, ConstraintsPtr constraints, Avoid avoid,
             int max_cost, double greed, int max_nodes, RoutePtr resumed, uint16_t look_back) {
            return router.route(
                {robot, tour, constraints, avoid, max_cost, greed, max_nodes, resumed, look_back});
          },
          "robot"_a, "tour"_a, "constraints"_a = nullptr, "avoid"_a = Avoid::kNobody,
          "max_cost"_a = kForever - 1, "greed"_a = 1.0, "max_nodes"_a = INT32_MAX,
          "resumed"_a = nullptr, "look_back"_a = 0, NoGil());
  Class<Mdd>(m, "Mdd")
      .def_static("build", &Mdd::build, NoGil())
      .def("narrowed", &Mdd::narrowed, NoGil())
      .def("__len__", [](const Mdd& mdd) { return mdd.states.size(); })
      .def("barrier", &Mdd::barrier)
      .def("blocked_step", &blocked_step, NoGil())
      .def(
          "widest_barriers",
          [](const Mdd& one, const Route& ours, const Mdd& other, const Route& theirs,
             bool following, long max_pairs) {
            const Barriers found = widest_barriers(one, ours, other, theirs, following, max_pairs);
            return std::tuple(found.step, found.ours, found.theirs);
          },
          NoGil())
      .def("forces", &Mdd::forces)
      .def("places_in",
           [](const Mdd& mdd, const Mdd* other) { return to_array(mdd.places_in(other)); })
      .def("stance", [](const Mdd& mdd, int node) { return stance_of(mdd.states.at(node)); })
      .def("arrays", &mdd_arrays);
  Class<Cover>(m, "Cover")
      .def(py::init<Dependencies>(), NoGil())
      .def_property_readonly("total", &Cover::total)
      .def("after", &Cover::after);
  Class<JointSearch>(m, "JointSearch")
      .def(py::init<std::vector<TourPtr>, bool, Poll>())
      .def("run", &JointSearch::run, NoGil())
      .def_property_readonly("lower_bound", &JointSearch::lower_bound)
      .def_property_readonly("paths", &JointSearch::paths);
}

// The fleet's state crosses as an array with a row a robot: vertex, phase, busy.
void bind_stepper(py::module_& m) {
  static auto states_of = [](const Stepper& stepper, const Ints& array) {
    if (size_t(array.size()) != 3 * stepper.size())
      throw std::invalid_argument("not a fleet state");
    std::vector<State> states(stepper.size());
    const int* row = array.data();
    for (State& state : states) state = {row[0], row[1], row[2]}, row += 3;
    return states;
  };
  static auto array_of = [](const std::vector<State>& states) {
    Ints array({states.size(), size_t{3}});
    int* row = array.mutable_data();
    for (const State& state : states)
      *row++ = state.vertex, *row++ = state.phase, *row++ = state.busy;
    return array;
  };
  Class<Stepper>(m, "Stepper")
      .def(py::init<std::vector<TourPtr>, const std::vector<RoutePtr>&, StateGraphPtr, bool,
                    unsigned>(),
           NoGil())
      .def("start",
           [](const Stepper& stepper) {
             std::vector<State> states;
             for (size_t i = 0; i < stepper.size(); ++i) states.push_back(stepper.tour(i).start());
             return array_of(states);
           })
      .def("at_rest",
           [](const Stepper& stepper, const Ints& array) {
             py::array_t<bool> resting(stepper.size());
             const auto states = states_of(stepper, array);
             for (size_t i = 0; i < stepper.size(); ++i)
               resting.mutable_at(i) = stepper.tour(i).may_rest(states[i]);
             return resting;
           })
      .def("count_choices",
           [](const Stepper& stepper, int robot, int vertex, int phase, int busy) {
             return stepper.count_choices(robot, {vertex, phase, busy});
           })
      .def("step", [](Stepper& stepper, const Ints& array, const Ints& came_from, const Ints& order,
                      const std::vector<int>& forced) {
        std::vector<State> next(stepper.size());
        const bool moved = [&, from = states_of(stepper, array), before = came_from.data(),
                            robots = to_vector(order)] {
          py::gil_scoped_release released;
          return stepper.step(from.data(), before, robots, forced, next.data());
        }();
        return moved ? std::optional(array_of(next)) : std::nullopt;
      });
}

}  // namespace

void bind_window(py::module_& m);

PYBIND11_MODULE(_kernels, m) {
  m.attr("FOREVER") = kForever;
  m.attr("UNREACHABLE") = kUnreachable;
  py::register_exception<CapacityError>(m, "CapacityError");
  bind_tours(m);
  bind_traffic(m);
  bind_searches(m);
  bind_stepper(m);
  bind_window(m);
}
