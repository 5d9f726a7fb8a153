#include "state_graph.hpp"

#include <numeric>

namespace mapfmg {
namespace {
[[noreturn]] void too_long() { throw CapacityError("a route is longer than 65,533 steps"); }
}  // namespace

StateGraph::StateGraph(int size, Span<int> arc_ends, bool directed, std::vector<int> turns,
                       int half_turn)
    : offsets_(size + 1), turns_(std::move(turns)), directed_(directed), half_turn_(half_turn) {
  const int arcs = arc_ends.size() / 2;
  const int* ends = arc_ends.first;
  in_offsets_ = offsets_;
  for (int arc = 0; arc < arcs; ++arc)
    ++offsets_[checked(ends[2 * arc])], ++in_offsets_[checked(ends[2 * arc + 1])];
  for (auto* offsets : {&offsets_, &in_offsets_})
    std::partial_sum(offsets->begin(), offsets->end(), offsets->begin());
  targets_.resize(arcs), sources_.resize(arcs), entrances_.resize(half_turn ? arcs : 0);
  for (int arc = arcs - 1; arc >= 0; --arc) {
    const int from = ends[2 * arc], to = ends[2 * arc + 1];
    targets_[--offsets_[from]] = to, sources_[--in_offsets_[to]] = from;
    if (half_turn) entrances_[in_offsets_[to]] = arc;
  }
  if (!half_turn) return;
  if (half_turn >= kUnreachable) too_long();
  if (poses() >= 1 << 26) throw CapacityError("the map has too many edges to plan turns on");
  turn_offsets_.push_back(0);
  for (int arc = 0; arc < arcs; ++arc) {
    origins_.push_back(ends[2 * arc]);
    turn_offsets_.push_back(turn_offsets_.back() + neighbours(targets_[arc]).size());
  }
  auto in_range = [&](int steps) { return 0 <= steps && steps <= half_turn; };
  if (!std::is_sorted(origins_.begin(), origins_.end()) ||
      size_t(turn_offsets_.back()) != turns_.size() ||
      !std::all_of(turns_.begin(), turns_.end(), in_range))
    throw std::invalid_argument("the turns do not fit the arcs");
}

Field::Field(const StateGraph& graph, int target, int exit)
    : vertex(graph.checked(target)), exit(exit), steps(graph.poses(), kUnreachable) {
  if (exit < kAnyExit || exit >= graph.neighbours(vertex).size())
    throw std::out_of_range("no such exit");
  steps[vertex] = 0;
  graph.half_turn() ? spread_with_turns(graph) : spread(graph);
}

// Breadth first, against the arcs.
void Field::spread(const StateGraph& graph) {
  std::unique_ptr<int[]> queue(new int[graph.size()]);
  const int *offsets = graph.in_offsets_.data(), *sources = graph.sources_.data();
  queue[0] = vertex;
  for (int head = 0, tail = 1; head < tail; ++head) {
    const int at = queue[head], further = steps[at] + 1;
    if (further == kUnreachable) too_long();
    for (int next : Span<int>{sources + offsets[at], sources + offsets[at + 1]})
      if (steps[next] == kUnreachable) steps[queue[tail++] = next] = further;
  }
}

// Dijkstra's search over the arcs, with a ring of buckets for a queue.
void Field::spread_with_turns(const StateGraph& graph) {
  uint16_t* const after = steps.data() + graph.size();
  unsigned mask = 1;
  while (int(mask) <= graph.half_turn()) mask = 2 * mask + 1;
  std::vector<std::vector<int>> buckets(mask + 1);
  int furthest = 0;
  auto leave = [&](int from, int by, int then) {
    for (int i = graph.in_offsets_[from], end = graph.in_offsets_[from + 1]; i < end; ++i) {
      const int arc = graph.entrances_[i];
      const int total = then + (by == kAnyExit ? 0 : graph.turns_[graph.turn_offsets_[arc] + by]);
      if (total >= after[arc]) continue;
      after[arc] = total, furthest = std::max(furthest, total);
      buckets[total & mask].push_back(arc);
    }
  };
  leave(vertex, exit, 0);
  for (int now = 0; now <= furthest; ++now) {
    if (now + 1 + graph.half_turn() >= kUnreachable) too_long();
    for (int arc : buckets[now & mask]) {
      const int from = graph.origins_[arc];
      if (after[arc] != now) continue;
      if (steps[from] == kUnreachable) steps[from] = now + 1;
      if (now + 1 < steps[from] + graph.half_turn())
        leave(from, arc - graph.offsets_[from], now + 1);
    }
    buckets[now & mask].clear();
  }
}

}  // namespace mapfmg
