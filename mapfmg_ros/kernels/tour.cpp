#include "tour.hpp"

#include <cmath>
#include <numeric>

namespace mapfmg {
namespace {
constexpr int kFar = 1 << 28;
constexpr uint64_t bit(int i) { return uint64_t{1} << i; }
}  // namespace

Tour::Tour(StateGraphPtr graph, int start, const std::vector<Goal>& goals,
           std::vector<FieldPtr> ends, int table_limit)
    : graph_(graph),
      start_(graph->checked(start)),
      table_limit_(table_limit),
      ends_(std::move(ends)) {
  if (goals.size() > 64 || table_limit > 20) throw std::invalid_argument("too many goals");
  for (size_t i = 0; i < goals.size(); ++i) {
    const auto& [field, stage, dwell] = goals[i];
    if (i == 0 || stage != std::get<1>(goals[i - 1])) stages_.push_back({int(i), 0, {}});
    ++stages_.back().size;
    stops_.push_back({field, dwell, int(stages_.size()) - 1});
    maybe_goal_.set(field->vertex % maybe_goal_.size());
    for (const Goal& other : goals) distances_.push_back(std::get<0>(other)->steps[field->vertex]);
  }
  fill_stages();
}

Tour::Tour(const Tour& tour, std::vector<FieldPtr> ends) : Tour(tour) {
  ends_ = std::move(ends), phases_.clear();
  fill_stages();
}

void Tour::fill_stages() {
  for (int s = int(stages_.size()) - 1; s >= 0; --s) {
    Stage& stage = stages_[s];
    const bool last = s + 1 == int(stages_.size());
    const auto onward = last ? std::vector<int>() : costs_through(stages_[s + 1], 0);
    for (int i = stage.first; i < stage.first + stage.size; ++i) {
      int& exit = stops_[i].exit = last && ends_.empty() ? 0 : kFar;
      for (size_t j = 0; j < onward.size(); ++j)
        exit = std::min(exit, distance(i, stages_[s + 1].first + j) + onward[j]);
      if (last)
        for (auto& end : ends_) exit = std::min<int>(exit, end->steps[stops_[i].field->vertex]);
    }
    stage.size <= table_limit_ ? fill_table(stage) : fit_penalties(stage);
  }
  phase_of(0);
  if (remaining(this->start()) > kForever / 2) throw CapacityError("a tour is too long");
}

// Held-Karp, backwards from the full set.
void Tour::fill_table(Stage& stage) {
  const int n = stage.size, all = (1 << n) - 1;
  stage.table.assign(size_t(n) << n, kFar);
  for (int i = 0; i < n; ++i) stage.table[all * n + i] = stops_[stage.first + i].exit;
  for (int served = all - 1; served > 0; --served) {
    int* __restrict row = &stage.table[served * n];
    for (int left = all & ~served; left; left &= left - 1) {
      const int next = __builtin_ctz(left), stop = stage.first + next;
      const int afterwards = stops_[stop].dwell + stage.table[(served | 1 << next) * n + next];
      const int* steps = &distances_[stop * stops_.size() + stage.first];
      for (int i = 0; i < n; ++i) row[i] = std::min(row[i], steps[i] + afterwards);
    }
  }
}

// A path through `left` and on to the exit is a spanning tree plus one edge, and meets each goal
// twice once its first edge is added. So any penalties leave the bound true.
double Tour::tree_bound(const std::vector<int>& left, double weight,
                        std::vector<int>& degree) const {
  const int n = left.size();
  auto penalty = [&](int i) { return weight * stops_[left[i]].penalty; };
  auto exit = [&](int i) { return stops_[left[i]].exit + penalty(i); };
  std::vector<double> nearest(n, kFar);
  std::vector<int> from(n), outside(n - 1);
  std::iota(outside.begin(), outside.end(), 1);
  degree.assign(n, 0);
  double total = 0;
  for (int added = 0; !outside.empty();) {
    int* best = &outside[0];
    for (int& i : outside) {
      const double edge = distance(left[added], left[i]) + penalty(added) + penalty(i);
      if (edge < nearest[i]) nearest[i] = edge, from[i] = added;
      if (nearest[i] < nearest[*best]) best = &i;
    }
    added = *best, *best = outside.back(), outside.pop_back();
    total += nearest[added], ++degree[added], ++degree[from[added]];
  }
  int leaving = 0;
  for (int i = 0; i < n; ++i) {
    total += stops_[left[i]].dwell - 2 * penalty(i);
    if (exit(i) < exit(leaving)) leaving = i;
  }
  ++degree[leaving];
  return total + exit(leaving);
}

// Subgradient ascent on the bound for the whole stage.
void Tour::fit_penalties(const Stage& stage) {
  std::vector<int> all(stage.size), degree;
  std::iota(all.begin(), all.end(), stage.first);
  const int before = stage.first ? stops_[stage.first - 1].field->vertex : start_;
  auto entry = [&](int i) { return stops_[i].field->steps[before] + stops_[i].penalty; };
  double step = 0;
  for (int i : all) step += 0.1 * distance(stage.first, i) / stage.size;
  for (int round = 0; round < 60; ++round, step *= 0.92) {
    tree_bound(all, 1, degree);
    auto nearer = [&](int a, int b) { return entry(a) < entry(b); };
    ++degree[std::min_element(all.begin(), all.end(), nearer) - all.begin()];
    for (int i : all) stops_[i].penalty += step * (degree[i - stage.first] - 2);
  }
}

// For each goal of the stage: the steps from reaching it next to the end.
std::vector<int> Tour::costs_through(const Stage& stage, uint64_t served) const {
  std::vector<int> costs(stage.size, kFar), left, degree;
  for (int i = stage.first; i < stage.first + stage.size; ++i)
    if (!(served & bit(i))) left.push_back(i);
  const bool exact = !stage.table.empty();
  const double plain = exact ? 0 : tree_bound(left, 0, degree);
  const double fitted = exact ? 0 : tree_bound(left, 1, degree);
  for (int stop : left) {
    const int i = stop - stage.first;
    costs[i] =
        exact ? stops_[stop].dwell + stage.table[(served >> stage.first | bit(i)) * stage.size + i]
              : std::ceil(std::max(plain, fitted + stops_[stop].penalty) - 1e-6);
  }
  return costs;
}

int Tour::phase_of(uint64_t served) {
  const size_t number = phase_numbers_->try_emplace(served, phase_numbers_->size()).first->second;
  if (number < phases_.size() && phases_[number].known) return number;
  if (number >> 20) throw CapacityError("a robot has too many orders of goals to search");
  Phase phase{served, 0, size_t(__builtin_popcountll(served)) == stops_.size(), {}, true};
  if (phase.done) {
    for (const FieldPtr& end : ends_) phase.options.push_back({end->steps.data(), 0});
  } else {
    const Stage& stage = stages_[stops_[__builtin_ctzll(~served)].stage];
    const auto costs = costs_through(stage, served);
    for (int i = 0; i < stage.size; ++i) {
      if (costs[i] == kFar) continue;
      phase.open |= bit(stage.first + i);
      bool needed = true;  // not if going by way of another goal is as good
      for (int j = 0; j < stage.size && needed; ++j)
        needed = j == i || costs[j] + distance(stage.first + i, stage.first + j) > costs[i];
      if (needed) phase.options.push_back({stops_[stage.first + i].field->steps.data(), costs[i]});
    }
  }
  phases_.resize(std::max(phases_.size(), number + 1));
  phases_[number] = std::move(phase);
  return number;
}

int Tour::open_stop(int vertex, int phase) const {
  if (maybe_goal_[vertex % maybe_goal_.size()])
    for (uint64_t open = phases_[phase].open; open; open &= open - 1)
      if (stops_[__builtin_ctzll(open)].field->vertex == vertex) return __builtin_ctzll(open);
  return -1;
}

int Tour::serve_passing(int vertex, int phase) {
  for (int stop; (stop = open_stop(vertex, phase)) >= 0 && stops_[stop].dwell == 0;)
    phase = phase_of(phases_[phase].served | bit(stop));
  return phase;
}

State Tour::begin_service(State state) {
  const int stop = open_stop(state.vertex, state.phase);
  if (stop < 0) return state;
  const int phase = phase_of(phases_[state.phase].served | bit(stop));
  return {state.vertex, serve_passing(state.vertex, phase), stops_[stop].dwell};
}

std::vector<int> Tour::service_steps(const std::vector<int>& path) const {
  std::vector<int> steps(stops_.size(), -1);
  const int last = int(path.size()) - 1;
  int begins = 0;
  for (const Stage& stage : stages_) {
    int ends = begins;
    for (int i = stage.first; i < stage.first + stage.size; ++i) {
      for (int t = begins, stood = 0; t <= last && steps[i] < 0; ++t) {
        stood = path[t] == stops_[i].field->vertex ? stood + 1 : 0;
        if (stood > stops_[i].dwell) ends = std::max(ends, steps[i] = t);
      }
      if (steps[i] < 0) return steps;
    }
    begins = ends;
  }
  return steps;
}

}  // namespace mapfmg
