#include "stepper.hpp"

namespace mapfmg {
namespace {
constexpr int kLongestChain = 2000;  // of pushes, so that the recursion fits any thread's stack
uint64_t move_code(int from, int to) { return uint64_t(from) << 32 | to; }
}  // namespace

Stepper::Stepper(std::vector<TourPtr> tours, const std::vector<RoutePtr>& guides,
                 StateGraphPtr turning, bool rotations, unsigned seed)
    : tours_(std::move(tours)),
      guides_(size()),
      turning_(turning),
      rotations_(rotations),
      random_(seed),
      choices_(kLongestChain + 2) {
  here_ = next_ = std::vector<int>(tour(0).graph().size(), kNobody);
  for (size_t robot = 0; robot < std::min(size(), guides.size()); ++robot) {
    for (size_t t = 1; guides[robot] && t < guides[robot]->path.size(); ++t)
      guides_[robot].push_back(move_code(guides[robot]->path[t - 1], guides[robot]->path[t]));
    std::sort(guides_[robot].begin(), guides_[robot].end());
  }
}

int Stepper::count_choices(int robot, State state) const {
  int count = 0;
  tour(robot).successors(state, [&](State) { ++count; });
  return count;
}

bool Stepper::step(const State* from, const int* came_from, const std::vector<int>& order,
                   const std::vector<int>& forced, State* to) {
  from_ = from, came_from_ = came_from, to_ = to;
  for (size_t i = 0; i < size(); ++i) here_[from[i].vertex] = i, to[i].vertex = kNobody;
  bool possible = true;
  for (size_t i = 0; i < forced.size() && possible; ++i) {
    int number = 0;
    tour(order[i]).successors(from[order[i]], [&](State state) {
      if (number++ == forced[i] && (possible = may_take(order[i], state.vertex)))
        take(order[i], state);
    });
  }
  // A robot that is serving a goal, or can begin to, is not to be pushed off it.
  for (size_t i = 0; i < size() && possible; ++i)
    if (!decided(i) && (from[i].busy || tour(i).begin_service(from[i]).busy))
      possible = choose(i, kNobody, 0);
  for (size_t i = 0; i < size() && possible; ++i)
    if (!decided(order[i])) possible = choose(order[i], kNobody, 0);
  for (size_t i = 0; i < size(); ++i) {
    here_[from[i].vertex] = next_[from[i].vertex] = kNobody;
    if (decided(i)) next_[to[i].vertex] = kNobody;
  }
  return possible;
}

bool Stepper::may_take(int robot, int vertex) const {
  if (next_[vertex] != kNobody) return false;
  // Follow the robots that make way for each other, to see if they close a ring.
  for (int ahead = here_[vertex]; ahead != kNobody && ahead != robot && decided(ahead);) {
    if (to_[ahead].vertex == from_[robot].vertex) return false;
    ahead =
        rotations_ || to_[ahead].vertex == from_[ahead].vertex ? kNobody : here_[to_[ahead].vertex];
  }
  return true;
}

void Stepper::take(int robot, State state) { to_[robot] = state, next_[state.vertex] = robot; }

int Stepper::left_at(int robot, int vertex) const {
  return tours_[robot]->remaining({vertex, from_[robot].phase, 0});
}

int Stepper::turn_to(int robot, int vertex) const {
  const int at = from_[robot].vertex;
  if (!turning_ || vertex == at || came_from_[robot] < 0) return 0;
  const int before = came_from_[robot];
  const int pose = turning_->pose_after(before, turning_->exit_to(before, at));
  return turning_->turns(pose)[turning_->exit_to(at, vertex)];
}

bool Stepper::one_way(int from, int to) const {
  const StateGraph& graph = tour(0).graph();
  return graph.directed() && graph.exit_to(to, from) < 0;
}

void Stepper::rank_choices(int robot, int pusher, std::vector<Choice>& choices) {
  choices.clear();
  const int at = from_[robot].vertex;
  const auto& guide = guides_[robot];
  tour(robot).successors(from_[robot], [&](State state) {
    const int vertex = state.vertex;
    const bool in_the_way = pusher != kNobody && left_at(pusher, vertex) < left_at(pusher, at);
    const bool astray = !std::binary_search(guide.begin(), guide.end(), move_code(at, vertex));
    const int turn = std::min(turn_to(robot, vertex), 255);
    const int ties = (vertex != at) << 11 | in_the_way << 10 | (here_[vertex] != kNobody) << 9 |
                     astray << 8 | turn;
    choices.push_back(
        {state, uint64_t(tour(robot).remaining(state)) << 43 | uint64_t(ties) << 31 | random_()});
  });
  std::sort(choices.begin(), choices.end(), [](auto& a, auto& b) { return a.rank < b.rank; });
}

// True if the robot found a move.
bool Stepper::choose(int robot, int pusher, int depth) {
  auto& choices = choices_[depth];
  rank_choices(robot, pusher, choices);
  const int at = from_[robot].vertex, wanted = choices[0].state.vertex;
  auto is_wait = [&](const Choice& choice) { return choice.state.vertex == at; };
  const State wait = std::find_if(choices.begin(), choices.end(), is_wait)->state;
  const int partner = wanted == at ? kNobody : swap_partner(robot, wanted);
  if (partner != kNobody) std::reverse(choices.begin(), choices.end());
  for (const Choice& choice : choices) {
    const int vertex = choice.state.vertex, holder = vertex == at ? kNobody : here_[vertex];
    if (depth > kLongestChain || !may_take(robot, vertex)) continue;
    take(robot, choice.state);
    if (holder != kNobody && !decided(holder) && !choose(holder, robot, depth + 1)) continue;
    if (partner != kNobody && vertex != wanted) pull(partner, at);
    return true;
  }
  take(robot, wait);
  return false;
}

void Stepper::pull(int robot, int vertex) {
  if (decided(robot) || !may_take(robot, vertex)) return;
  tour(robot).successors(from_[robot], [&](State state) {
    if (state.vertex == vertex && !decided(robot)) take(robot, state);
  });
}

// How many ways lead on from `vertex`, one of them in `way`. A bay with its owner in it is none.
int Stepper::ways_on(int from, int vertex, int& way) const {
  const StateGraph& graph = tour(0).graph();
  int count = 0;
  for (int next : graph.neighbours(vertex)) {
    const int holder = here_[next];
    const bool full_bay = holder != kNobody && graph.neighbours(next).size() == 1 &&
                          !one_way(vertex, next) && tour(holder).may_rest(from_[holder]);
    if (next != from && !full_bay) ++count, way = next;
  }
  return count;
}

// Whether pushing the blocker down a lane would end with the two still in each other's way.
bool Stepper::must_swap(int pusher, int blocker, int behind, int ahead) const {
  bool dead_end = false;
  while (!dead_end && left_at(pusher, ahead) < left_at(pusher, behind)) {
    if (one_way(behind, ahead)) return false;
    int way;
    const int ways = ways_on(behind, ahead, way);
    if (ways > 1) return false;
    if (!(dead_end = ways == 0)) behind = ahead, ahead = way;
  }
  const bool idle = tour(blocker).ends_anywhere() && tour(blocker).done(from_[blocker]);
  if (idle) return dead_end;
  return left_at(blocker, behind) < left_at(blocker, ahead) &&
         (dead_end || left_at(pusher, behind) == 0);
}

// The robot that this one should back out for, so that they pass at a junction (Okumura 2023).
int Stepper::swap_partner(int robot, int wanted) const {
  const int at = from_[robot].vertex;
  const StateGraph& graph = tour(0).graph();
  int partner = here_[wanted];
  if (partner != kNobody && (decided(partner) || !must_swap(robot, partner, at, wanted)))
    partner = kNobody;
  // At the junction, let a neighbour go in first rather than be pushed in ahead of it.
  for (int beside : graph.neighbours(at))
    if (const int other = here_[beside];
        partner == kNobody && other != kNobody && beside != wanted &&
        left_at(other, at) < left_at(other, beside) && must_swap(other, robot, at, wanted))
      partner = other;
  for (int from = wanted, back = at, way; partner != kNobody && back != wanted;
       from = back, back = way) {
    const int ways = ways_on(from, back, way);
    if (ways != 1 || one_way(back, way)) return ways ? partner : kNobody;
  }
  return kNobody;
}

}  // namespace mapfmg
