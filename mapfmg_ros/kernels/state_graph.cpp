#include "state_graph.hpp"

#include <numeric>

#include "flat_map.hpp"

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
  targets_.resize(arcs), sources_.resize(arcs), arrivals_.resize(half_turn ? arcs : 0);
  for (int arc = arcs - 1; arc >= 0; --arc) {
    const int from = ends[2 * arc], to = ends[2 * arc + 1];
    targets_[--offsets_[from]] = to, sources_[--in_offsets_[to]] = from;
    if (half_turn) arrivals_[offsets_[from]] = size + in_offsets_[to];
  }
  if (half_turn) add_turns();
}

void StateGraph::add_turns() {
  if (half_turn_ >= kUnreachable) too_long();
  if (poses() >= 1 << 26) throw CapacityError("the map has too many edges to plan turns on");
  turn_offsets_.resize(targets_.size()), turn_in_offsets_.resize(targets_.size());
  size_t count = 0;
  for (size_t arc = 0; arc < targets_.size(); count += neighbours(targets_[arc++]).size())
    turn_offsets_[arrivals_[arc] - size()] = count;
  auto in_range = [&](int steps) { return 0 <= steps && steps <= half_turn_; };
  if (count != turns_.size() || !std::all_of(turns_.begin(), turns_.end(), in_range))
    throw std::invalid_argument("the turns do not fit the arcs");
  // Most vertices of a map look alike, so a few lists serve them all, and stay in the cache.
  FlatMap known;
  std::vector<int> list;
  for (int vertex = 0; vertex < size(); ++vertex)
    for (int exit = 0; exit < neighbours(vertex).size(); ++exit) {
      uint64_t hash = 0;
      list.clear();
      for (int in = in_offsets_[vertex]; in < in_offsets_[vertex + 1]; ++in)
        list.push_back(turns(size() + in)[exit]), hash = hash * 1009 + list.back() + 1;
      int& at = known[hash];
      if (at < 0 || at + list.size() > turns_in_.size() ||
          !std::equal(list.begin(), list.end(), turns_in_.begin() + at))
        at = turns_in_.size(), turns_in_.insert(turns_in_.end(), list.begin(), list.end());
      turn_in_offsets_[pose_after(vertex, exit) - size()] = at;
    }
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

// Dijkstra's search against the arcs. Its queue is a ring of buckets, one for each number of steps.
void Field::spread_with_turns(const StateGraph& graph) {
  struct Bucket {
    std::vector<int> arcs = std::vector<int>(64);
    size_t size = 0;
  };
  const int half_turn = graph.half_turn(), *offsets = graph.in_offsets_.data();
  int mask = 1;
  while (mask <= half_turn) mask = 2 * mask + 1;
  std::vector<Bucket> buckets(mask + 1);
  uint16_t* const after = steps.data() + graph.size();
  auto reach = [&](int arc, int total) {  // without a branch, which could not be predicted
    Bucket& bucket = buckets[total & mask];
    const int before = after[arc];
    if (bucket.size == bucket.arcs.size()) bucket.arcs.resize(2 * bucket.size);
    bucket.arcs[bucket.size] = arc, bucket.size += total < before;
    after[arc] = std::min(total, before);
  };
  for (int arc = offsets[vertex]; arc < offsets[vertex + 1]; ++arc)
    reach(arc, exit == kAnyExit ? 0 : graph.turns(graph.size() + arc)[exit]);
  for (int now = 0, idle = 0; idle <= mask; ++now) {
    Bucket& bucket = buckets[now & mask];
    idle = bucket.size ? 0 : idle + 1;
    if (bucket.size && now + 1 + half_turn >= kUnreachable) too_long();
    for (int arc : Span<int>{bucket.arcs.data(), bucket.arcs.data() + bucket.size}) {
      const int from = graph.sources_[arc], least = std::min<int>(steps[from], now + 1);
      if (after[arc] != now || now + 1 >= least + half_turn) continue;
      steps[from] = least;
      const int* turn = graph.turns_in_.data() + graph.turn_in_offsets_[arc];
      for (int in = offsets[from], end = offsets[from + 1]; in < end; ++in)
        reach(in, now + 1 + *turn++);
    }
    bucket.size = 0;
  }
}

}  // namespace mapfmg
