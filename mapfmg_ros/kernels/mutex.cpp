#include "mutex.hpp"

namespace mapfmg {
namespace {

// The pairs of nodes at one step that no two collision-free routes reach. They are usually few.
struct Mutexes {
  void reset(int first, int rows, int first_column, int columns) {
    for (auto [x, y] : pairs) cell(x, y) = false;
    pairs.clear();
    width = columns, origin = long(first) * columns + first_column;
    if (table.size() < size_t(rows) * columns) table.resize(size_t(rows) * columns);
  }
  char& cell(int x, int y) { return table[x * width + y - origin]; }
  void add(int x, int y) {
    if (!cell(x, y)) cell(x, y) = true, pairs.emplace_back(x, y);
  }
  std::vector<std::pair<int, int>> pairs;
  std::vector<char> table;
  long width = 0, origin = 0;
};

// A diagram at one step. Past its last layer, each node is its own parent and child.
struct Layer {
  Layer(const Mdd& mdd, int step)
      : mdd(mdd),
        parked(step > mdd.depth()),
        first(mdd.layer_starts[std::min(step, mdd.depth())]),
        end(mdd.layer_starts[std::min(step, mdd.depth()) + 1]) {}
  int vertex(int node) const { return mdd.states[node].vertex; }
  Span<int> parents(const int& node) const {
    return parked ? Span<int>{&node, &node + 1} : mdd.parents(node);
  }
  // This layer's nodes whose first parent is `node`, so that each is come to just once.
  template <class Visit>
  void heirs(int node, Visit visit) const {
    if (parked) return visit(node);
    for (int child : mdd.children(node))
      if (*mdd.parents(child).first == node) visit(child);
  }
  const Mdd& mdd;
  bool parked;
  int first, end;
};

template <class Visit>
void on_same_vertex(const Layer& a, const Layer& b, Visit visit) {
  if (a.vertex(a.end - 1) < b.vertex(b.first) || b.vertex(b.end - 1) < a.vertex(a.first)) return;
  for (int x = a.first, from = b.first; x < a.end; ++x) {
    while (from < b.end && b.vertex(from) < a.vertex(x)) ++from;
    for (int y = from; y < b.end && b.vertex(y) == a.vertex(x); ++y) visit(x, y);
  }
}

// Show `watch` the mutexes at each step until it returns true, and return that step or -1.
template <class Watch>
int propagate(const Mdd& one, const Mdd& other, bool following, long max_pairs, Watch watch) {
  if (one.states.empty() || other.states.empty()) return -1;
  int last = std::max(one.depth(), other.depth());
  for (const Mdd* mdd : {&one, &other})
    if (mdd->yields) last = std::min(last, mdd->depth());
  thread_local Mutexes buffers[2];
  Mutexes *before = buffers, *now = buffers + 1;
  now->reset(0, 1, 0, 1);
  for (int step = 1; step <= last; ++step) {
    const Layer a0(one, step - 1), b0(other, step - 1), a(one, step), b(other, step);
    const long all = long(a.end - a.first) * (b.end - b.first);
    if (all > 1 << 23 || (max_pairs -= now->pairs.size()) < 0) return -1;
    std::swap(before, now);
    now->reset(a.first, a.end - a.first, b.first, b.end - b.first);
    auto examine = [&](int x, int y) {
      for (int p : a.parents(x))
        for (int q : b.parents(y)) {
          const bool into_a = b.vertex(y) == a.vertex(p), into_b = a.vertex(x) == b.vertex(q);
          if (!before->cell(p, q) && !(following ? into_a && into_b : into_a || into_b)) return;
        }
      now->add(x, y);
    };
    // A pair is mutex only if it collides, or its first parents are mutex or collide on the way.
    on_same_vertex(a, b, [&](int x, int y) { now->add(x, y); });
    for (auto pair : before->pairs)
      a.heirs(pair.first, [&](int x) { b.heirs(pair.second, [&](int y) { examine(x, y); }); });
    on_same_vertex(a0, b, [&](int p, int y) { a.heirs(p, [&](int x) { examine(x, y); }); });
    if (!following)
      on_same_vertex(a, b0, [&](int x, int q) { b.heirs(q, [&](int y) { examine(x, y); }); });
    if (!now->pairs.empty() && watch(step, a, b, *now)) return step;
  }
  return -1;
}

// The nodes that a route passes, or none if it is not in the diagram.
std::vector<int> nodes_along(const Mdd& mdd, const Route& route) {
  std::vector<int> nodes{0};
  std::vector<char> tried(mdd.states.size());  // dwell lets one path be read in several ways
  while (!nodes.empty() && int(nodes.size()) <= mdd.depth()) {
    const auto children = mdd.children(nodes.back());
    const int* next = std::find_if(children.begin(), children.end(), [&](int child) {
      return !tried[child] && mdd.states[child].vertex == route.at(nodes.size());
    });
    next == children.end() ? nodes.pop_back() : (tried[*next] = true, nodes.push_back(*next));
  }
  return nodes;
}

}  // namespace

int blocked_step(const Mdd& one, const Mdd& other, bool following, long max_pairs) {
  return propagate(one, other, following, max_pairs, [](int, auto& a, auto& b, Mutexes& mutexes) {
    return long(mutexes.pairs.size()) == long(a.end - a.first) * (b.end - b.first);
  });
}

Barriers widest_barriers(const Mdd& one, const Route& ours, const Mdd& other, const Route& theirs,
                         bool following, long max_pairs) {
  Barriers best{0, 0, {}, {}};
  if (one.states.empty() || other.states.empty()) return best;
  const auto xs = nodes_along(one, ours), ys = nodes_along(other, theirs);
  std::vector<int> rows, kept;
  std::vector<std::pair<int, int>> columns;
  propagate(one, other, following, max_pairs, [&](int step, auto& a, auto& b, Mutexes& mutexes) {
    if (size_t(step) >= std::min(xs.size(), ys.size())) return true;
    const double all = double(a.end - a.first) * (b.end - b.first);
    if (!mutexes.cell(xs[step], ys[step]) || mutexes.pairs.size() / all <= best.share) return false;
    rows.clear(), columns.clear();
    for (int x = a.first; x < a.end; ++x)
      if (mutexes.cell(x, ys[step])) rows.push_back(x);
    for (int y = b.first; y < b.end; ++y) {
      if (!mutexes.cell(xs[step], y)) continue;
      int count = y == ys[step];
      for (int x : rows) count += mutexes.cell(x, y);
      columns.emplace_back(-count, y);
    }
    // Take in the other's nodes, those that rule out most first, and keep the largest block.
    std::sort(columns.begin(), columns.end());
    kept.clear();
    for (auto column : columns) {
      kept.push_back(column.second);
      auto gets_by = [&](int x) { return !mutexes.cell(x, column.second); };
      rows.erase(std::remove_if(rows.begin(), rows.end(), gets_by), rows.end());
      if (const double share = rows.size() * kept.size() / all; share > best.share)
        best = {share, step, rows, kept};
    }
    return false;
  });
  return best;
}

}  // namespace mapfmg
