#include "mdd.hpp"

#include <numeric>

#include "flat_map.hpp"

namespace mapfmg {
namespace {

// Drop the states that lead to no rest in the last layer, and sort each layer by vertex.
MddPtr prune(Mdd& full, const Tour& tour, const BanIndex& bans) {
  const int cost = full.depth();
  full.child_starts.resize(full.states.size() + 1, full.child_list.size());
  std::vector<char> alive(full.states.size());
  for (size_t node = full.layer_starts[cost]; node < alive.size(); ++node)
    alive[node] = tour.may_rest(full.states[node]) &&
                  (full.yields || bans.rest_from(full.states[node].vertex) <= cost);
  for (int node = full.layer_starts[full.depth()] - 1; node >= 0; --node)
    for (int child : full.children(node)) alive[node] |= alive[child];
  auto mdd = std::make_shared<Mdd>(Mdd{{}, {0}, {0}, {}, full.yields});
  std::vector<int> kept, number(full.states.size());
  std::vector<uint64_t> order;
  for (int step = 0; step <= full.depth(); ++step) {
    order.clear();
    for (int node = full.layer_starts[step]; node < full.layer_starts[step + 1]; ++node)
      if (alive[node]) order.push_back(uint64_t(full.states[node].vertex) << 32 | node);
    auto before = [&](uint64_t a, uint64_t b) {
      return (a ^ b) >> 32 ? a < b : full.states[uint32_t(a)] < full.states[uint32_t(b)];
    };
    if (!std::is_sorted(order.begin(), order.end(), before))
      std::sort(order.begin(), order.end(), before);
    for (uint64_t each : order) kept.push_back(uint32_t(each));
    mdd->layer_starts.push_back(kept.size());
  }
  for (size_t i = 0; i < kept.size(); ++i) number[kept[i]] = i;
  mdd->child_list.reserve(2 * kept.size());
  mdd->states.reserve(kept.size()), mdd->child_starts.reserve(kept.size() + 1);
  for (int node : kept) {
    mdd->states.push_back(full.states[node]);
    for (int child : full.children(node))
      if (alive[child]) mdd->child_list.push_back(number[child]);
    mdd->child_starts.push_back(mdd->child_list.size());
  }
  auto& starts = mdd->parent_starts;
  starts.resize(kept.size() + 2), mdd->parent_list.resize(mdd->child_list.size());
  for (int child : mdd->child_list) ++starts[child + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (size_t node = 0; node < kept.size(); ++node)
    for (int child : mdd->children(node)) mdd->parent_list[starts[child + 1]++] = node;
  return mdd;
}

}  // namespace

MddPtr Mdd::build(Tour& tour, const Constraints* constraints, int cost, int max_nodes,
                  const Poll& poll) {
  const BanIndex bans(constraints);
  Mdd full{{tour.start()}, {0, 1}, {0}, {}, tour.ends_anywhere()};
  const auto deadlines = tour.deadlines([&](int vertex) { return bans.closed_from(vertex); });
  thread_local FlatMap shared_numbers;
  FlatMap& numbers = shared_numbers;
  auto add = [&](int from, const State& to, int step) {
    if (!bans.allows(from, to, step) || tour.too_late(deadlines, to, step)) return;
    int& number = numbers[to.key()];
    if (number < 0) number = full.states.size(), full.states.push_back(to);
    full.child_list.push_back(number);
  };
  for (int step = 1; step <= cost; ++step) {
    numbers.clear();
    for (int node = full.layer_starts[step - 1]; node < full.layer_starts[step]; ++node) {
      const State from = full.states[node];
      tour.successors(from, [&](const State& to) {
        if (step + tour.remaining(to) <= cost) add(from.vertex, to, step);
      });
      full.child_starts.push_back(full.child_list.size());
      if (full.states.size() > size_t(max_nodes)) return nullptr;
      if (node % 32768 == 32767) poll();
    }
    full.layer_starts.push_back(full.states.size());
  }
  return prune(full, tour, bans);
}

MddPtr Mdd::narrowed(const Tour& tour, const Constraints* constraints, int cost) const {
  if (cost < 0 || cost > depth()) throw std::invalid_argument("the diagram is too shallow");
  const BanIndex bans(constraints);
  const auto deadlines = tour.deadlines([&](int vertex) { return bans.closed_from(vertex); });
  Mdd full{{}, {0}, {0}, {}, yields};
  full.states.reserve(states.size()), full.child_list.reserve(child_list.size());
  std::vector<int> numbers(states.size(), -1);
  if (!states.empty()) numbers[0] = 0, full.states.push_back(states[0]);
  full.layer_starts.push_back(full.states.size());
  for (int step = 1; step <= cost; ++step) {
    for (int node = layer_starts[step]; node < layer_starts[step + 1]; ++node) {
      const State& to = states[node];
      auto leads_here = [&](int from) {
        return numbers[from] >= 0 && bans.allows(states[from].vertex, to, step);
      };
      if (std::any_of(parents(node).begin(), parents(node).end(), leads_here) &&
          !tour.too_late(deadlines, to, step) &&
          (cost == depth() || step + tour.remaining(to) <= cost))
        numbers[node] = full.states.size(), full.states.push_back(to);
    }
    full.layer_starts.push_back(full.states.size());
    for (int node = layer_starts[step - 1]; node < layer_starts[step]; ++node) {
      if (numbers[node] < 0) continue;
      for (int child : children(node))
        if (numbers[child] >= 0 && !bans.bans_move(states[node].vertex, states[child].vertex, step))
          full.child_list.push_back(numbers[child]);
      full.child_starts.push_back(full.child_list.size());
    }
  }
  return prune(full, tour, bans);
}

ConstraintsPtr Mdd::barrier(ConstraintsPtr constraints, int step, std::vector<int> nodes) const {
  ConstraintsPtr barred(new Constraints{constraints, {}, constraints->least_cost});
  if (nodes.empty()) barred->least_cost = std::max(barred->least_cost, depth() + 1);
  if (nodes.empty() && step <= depth()) {
    nodes.resize(layer(step).size());
    std::iota(nodes.begin(), nodes.end(), layer_starts[step]);
  }
  for (int node : nodes) {
    const State state = states.at(node);
    const int when = step + state.busy;
    barred->bans.push_back({state.busy ? Ban::kService : Ban::kPhase, state.vertex, when, when,
                            state.phase, state.pose, state.turned});
  }
  return barred;
}

std::vector<int> Mdd::places_in(const Mdd* other) const {
  std::vector<int> places(states.size(), -1);
  for (int step = 0; other && step <= std::min(depth(), other->depth()); ++step) {
    int theirs = other->layer_starts[step];
    const int end = other->layer_starts[step + 1];
    for (int node = layer_starts[step]; node < layer_starts[step + 1]; ++node) {
      while (theirs < end && other->states[theirs] < states[node]) ++theirs;
      if (theirs < end && other->states[theirs].key() == states[node].key()) places[node] = theirs;
    }
  }
  return places;
}

}  // namespace mapfmg
