#include "timetable.hpp"

namespace mapfmg {
namespace {
constexpr size_t kMostGoals = 10;  // the tables are made anew for each search
}  // namespace

Timetable::Timetable(Tour& tour, const BanIndex& bans, int max_cost) : tour_(tour) {
  if (!bans.closes_any()) return;
  std::vector<int> vertices;
  const auto all = tour.deadlines([&](int vertex) { return vertices.push_back(vertex), 0; });
  if (all.size() < 2 || all.size() > kMostGoals) return;
  for (const Tour::Deadline& missed : all) {
    const int vertex = vertices[goals_.size()], closed = bans.closed_from(vertex);
    int to_end = tour.ends_anywhere() ? 0 : kForever;
    for (const FieldPtr& end : tour.ends())
      if (bans.closed_from(end->vertex) == kForever)
        to_end = std::min<int>(to_end, end->steps[vertex]);
    urgent_ |= (closed < kForever) << goals_.size();
    goals_.push_back(
        {{missed}, missed.steps, vertex, -1 - missed.latest, closed + missed.latest, to_end});
  }
  if (!urgent_) return;
  for (const Goal& to : goals_)
    for (const Goal& from : goals_) legs_.push_back(from.dwell + to.steps[from.vertex]);
  least_cost_ = earliest_end(tour.start());
  if (least_cost_ <= max_cost) fill(max_cost);
}

int Timetable::unserved(const State& state) {
  if (size_t(state.phase) >= unserved_.size()) unserved_.resize(2 * state.phase + 1, -1);
  int& left = unserved_[state.phase];
  if (left >= 0) return left;
  left = 0;
  for (size_t i = 0; i < goals_.size(); ++i)
    left |= tour_.too_late(goals_[i].unserved, state, 0) << i;
  return left;
}

bool Timetable::has_time(const State& state, int step) {
  const int left = unserved(state), n = goals_.size();
  if (!(left & urgent_)) return true;
  if (latest_.empty()) return false;
  for (int rest = left; rest; rest &= rest - 1) {
    const int i = __builtin_ctz(rest);
    if (step + state.busy + goals_[i].steps[state.vertex] <= latest_[(left ^ 1 << i) * n + i])
      return true;
  }
  return false;
}

int Timetable::earliest_end(const State& start) {
  const int all = unserved(start), n = goals_.size();
  std::vector<int> arrivals(n << n, kForever);  // [goals left, this one among them][goal]
  for (int i = 0; i < n; ++i) arrivals[all * n + i] = goals_[i].steps[start.vertex];
  int end = all ? kForever : 0;
  for (int left = all; left; left = (left - 1) & all)
    for (int rest = left; rest; rest &= rest - 1) {
      const int i = __builtin_ctz(rest), step = arrivals[left * n + i], after = left ^ 1 << i;
      if (step > goals_[i].latest) continue;
      if (!after) end = std::min(end, step + goals_[i].dwell + goals_[i].to_end);
      for (int next = 0; next < n; ++next)
        arrivals[after * n + next] =
            std::min(arrivals[after * n + next], step + legs_[next * n + i]);
    }
  return end;
}

void Timetable::fill(int max_cost) {
  const int n = goals_.size();
  latest_.assign(n << n, -1);
  for (int left = 0; left < 1 << n; ++left) {
    int* const row = &latest_[left * n];
    for (int rest = left; rest; rest &= rest - 1) {
      const int next = __builtin_ctz(rest), there = latest_[(left ^ 1 << next) * n + next];
      for (int i = 0; i < n; ++i) row[i] = std::max(row[i], there - legs_[next * n + i]);
    }
    for (int i = 0; i < n; ++i)
      row[i] =
          std::min(left ? row[i] : max_cost - goals_[i].dwell - goals_[i].to_end, goals_[i].latest);
  }
}

}  // namespace mapfmg
