#include "cover.hpp"

#include <algorithm>
#include <climits>
#include <numeric>
#include <string>
#include <unordered_map>

namespace mapfmg {
namespace {

// The work doubles with every few cycles in a group. Leaving dependencies out keeps the bound true.
constexpr int kMostCycles = 14, kMostAtOnce = 150;
constexpr size_t kRemembered = 50000;

int count_robots(const Dependencies& dependencies) {
  int count = 0;
  for (const auto& [a, p, b, q] : dependencies) count = std::max({count, a + 1, b + 1});
  return count;
}

// Sets of dependencies that share no robot.
std::vector<Dependencies> groups_of(const Dependencies& dependencies) {
  struct Set {
    int leader, size = 0, cycles = 0, group = -1;
  };
  std::vector<Set> sets(count_robots(dependencies));
  for (size_t i = 0; i < sets.size(); ++i) sets[i].leader = i;
  auto set_of = [&](int robot) -> Set& {
    while (sets[robot].leader != robot)
      robot = sets[robot].leader = sets[sets[robot].leader].leader;
    return sets[robot];
  };
  Dependencies kept;
  for (const Dependency& each : dependencies) {
    Set &one = set_of(each[0]), &other = set_of(each[2]);
    const int size = one.size + 1 + (&one == &other ? 0 : other.size);
    const int cycles = one.cycles + (&one == &other ? 1 : other.cycles);
    if (size > kMostAtOnce || cycles > kMostCycles) continue;
    other.leader = one.leader, one.size = size, one.cycles = cycles;
    kept.push_back(each);
  }
  std::vector<Dependencies> groups;
  for (const Dependency& each : kept) {
    int& group = set_of(each[0]).group;
    if (group < 0) group = groups.size(), groups.emplace_back();
    groups[group].push_back(each);
  }
  return groups;
}

long least_for(const Dependencies& group);

// The least total if the robots are at least as late as `late` says.
long least_with(const Dependencies& dependencies, const std::vector<int>& late) {
  Dependencies rest;
  for (const auto& [a, p, b, q] : dependencies)
    if (p > late[a] && q > late[b]) rest.push_back({a, p - late[a], b, q - late[b]});
  long total = std::accumulate(late.begin(), late.end(), 0L);
  for (const Dependencies& group : groups_of(rest)) total += least_for(group);
  return total;
}

// Try each delay that could matter for the busiest robot; its partners bear the rest.
long branch(const Dependencies& group) {
  std::vector<int> degree(count_robots(group)), delays{0};
  for (const auto& [a, p, b, q] : group) ++degree[a], ++degree[b];
  const int robot = std::max_element(degree.begin(), degree.end()) - degree.begin();
  Dependencies own;
  for (const auto& [a, p, b, q] : group)
    if (a == robot || b == robot) {
      own.push_back(a == robot ? Dependency{a, p, b, q} : Dependency{b, q, a, p});
      if (!std::count(delays.begin(), delays.end(), own.back()[1])) delays.push_back(own.back()[1]);
    }
  std::sort(delays.begin(), delays.end());
  long best = LONG_MAX;
  for (int delay : delays) {
    std::vector<int> late(degree.size());
    late[robot] = delay;
    for (const auto& [a, p, b, q] : own) late[b] = p > delay ? q : 0;
    if (std::accumulate(late.begin(), late.end(), 0L) < best)
      best = std::min(best, least_with(group, late));
  }
  return best;
}

long least_for(const Dependencies& group) {
  if (group.size() == 1) return std::min(group[0][1], group[0][3]);
  thread_local std::unordered_map<std::string, long> known;
  std::string key(reinterpret_cast<const char*>(group.data()), group.size() * sizeof(Dependency));
  if (const auto found = known.find(key); found != known.end()) return found->second;
  const long least = branch(group);
  if (known.size() >= kRemembered) known.clear();
  return known[std::move(key)] = least;
}

}  // namespace

Cover::Cover(Dependencies dependencies) {
  std::sort(dependencies.begin(), dependencies.end());
  groups_ = groups_of(dependencies);
  for (const Dependencies& group : groups_) total_ += least_for(group);
}

long Cover::after(int robot, int delay) const {
  auto names = [&](const Dependency& each) { return each[0] == robot || each[2] == robot; };
  for (const Dependencies& group : groups_)
    if (std::any_of(group.begin(), group.end(), names)) {
      std::vector<int> late(count_robots(group));
      late[robot] = delay;
      return total_ - least_for(group) + least_with(group, late);
    }
  return total_ + delay;
}

}  // namespace mapfmg
