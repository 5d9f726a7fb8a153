// One robot's goals as a state machine, with a lower bound on the steps left from any state.
#pragma once

#include <bitset>
#include <tuple>
#include <unordered_map>

#include "state_graph.hpp"

namespace mapfmg {

// `phase` numbers the set of goals served. A goal joins it when its service begins, and `busy`
// counts the steps of that service still to stand through.
struct State {
  int vertex, phase, busy;
  uint64_t key() const { return uint64_t(vertex) << 40 | uint64_t(phase) << 20 | busy; }
};

// Phases are numbered as they are met, so a tour belongs to one thread at a time.
class Tour {
 public:
  using Goal = std::tuple<FieldPtr, int, int>;  // field, stage, dwell; sorted by stage

  // Stages of up to `table_limit` goals get an exact table, and longer ones a spanning tree.
  Tour(StateGraphPtr graph, int start, const std::vector<Goal>& goals, std::vector<FieldPtr> ends,
       int table_limit);

  // The same goals and phase numbers, with other ends.
  Tour(const Tour& tour, std::vector<FieldPtr> ends);

  const StateGraph& graph() const { return *graph_; }
  State start() { return {start_, arrive(start_, 0), 0}; }
  int done_phase() { return phase_of(stops_.empty() ? 0 : ~uint64_t{0} >> (64 - stops_.size())); }
  const std::vector<FieldPtr>& ends() const { return ends_; }
  bool ends_anywhere() const { return ends_.empty(); }
  bool done(State state) const { return phases_[state.phase].done && !state.busy; }
  bool may_rest(State state) const { return done(state) && remaining(state) == 0; }

  int remaining(State state) const {
    const auto& options = phases_[state.phase].options;
    int best = options.empty() ? 0 : kForever;
    for (const Option& option : options)
      best = std::min(best, option.steps[state.vertex] + option.afterwards);
    return best + state.busy;
  }

  // The goals that are closed for good from some step, by `closes(vertex)`, and so are urgent.
  struct Deadline {
    uint64_t goal;
    const uint16_t* steps;
    int latest;  // arrival
  };
  template <class Closes>
  std::vector<Deadline> deadlines(Closes closes) const {
    std::vector<Deadline> found;
    for (size_t i = 0; i < stops_.size(); ++i)
      if (const int step = closes(stops_[i].field->vertex); step < kForever)
        found.push_back(
            {uint64_t{1} << i, stops_[i].field->steps.data(), step - 1 - stops_[i].dwell});
    return found;
  }
  bool too_late(const std::vector<Deadline>& deadlines, State state, int step) const {
    for (const Deadline& due : deadlines)
      if (!(phases_[state.phase].served & due.goal) && step + due.steps[state.vertex] > due.latest)
        return true;
    return false;
  }

  // The phase once the goals without dwell on this vertex are served.
  int arrive(int vertex, int phase) {
    return maybe_goal_[vertex % maybe_goal_.size()] ? serve_passing(vertex, phase) : phase;
  }

  // The state as a service begins here; `busy` is 0 if there is none to begin.
  State begin_service(State state);

  template <class Visit>
  void successors(State state, Visit visit) {
    if (state.busy) return visit(State{state.vertex, state.phase, state.busy - 1});
    visit(state);
    if (State serving = begin_service(state); serving.busy) --serving.busy, visit(serving);
    for (int next : graph_->neighbours(state.vertex))
      visit(State{next, arrive(next, state.phase), 0});
  }

  // The earliest step at which a path serves each goal, or -1.
  std::vector<int> service_steps(const std::vector<int>& path) const;
  // The goals in a good order, stage by stage. More kicks give a better one.
  std::vector<int> short_order(int kicks) const;

 private:
  struct Stop {
    FieldPtr field;
    int dwell, stage;
    int exit = 0;        // steps from here to the end, once this stage is served
    double penalty = 0;  // Held-Karp multiplier for the spanning tree
  };
  struct Stage {
    int first, size;
    std::vector<int> table;  // [served][last]: steps to the end; empty for a long stage
  };
  struct Option {
    const uint16_t* steps;
    int afterwards;
  };
  struct Phase {
    uint64_t served, open;  // open: the goals that may be served next
    bool done;
    std::vector<Option> options;
    bool known = false;
  };

  int distance(int from, int to) const { return distances_[from * stops_.size() + to]; }
  int open_stop(int vertex, int phase) const;
  int serve_passing(int vertex, int phase);
  int phase_of(uint64_t served);
  void fill_stages();
  void fill_table(Stage& stage);
  void fit_penalties(const Stage& stage);
  double tree_bound(const std::vector<int>& left, double weight, std::vector<int>& degree) const;
  std::vector<int> costs_through(const Stage& stage, uint64_t served) const;

  StateGraphPtr graph_;
  int start_, table_limit_;
  std::vector<Stop> stops_;
  std::vector<FieldPtr> ends_;
  std::vector<Stage> stages_;
  std::vector<int> distances_;
  std::vector<Phase> phases_;
  std::shared_ptr<std::unordered_map<uint64_t, int>> phase_numbers_ =
      std::make_shared<std::unordered_map<uint64_t, int>>();
  std::bitset<1024> maybe_goal_;
};

using TourPtr = std::shared_ptr<Tour>;

}  // namespace mapfmg
