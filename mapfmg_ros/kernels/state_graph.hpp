// The graph in compressed rows, and breadth-first distance fields over it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <vector>

namespace mapfmg {

constexpr int kForever = (1 << 21) - 1;  // a step later than any in a plan
constexpr int kUnreachable = 65535;

// Long loops call this now and then. It throws to end the search.
using Poll = std::function<void()>;

// A problem outgrew what the packed states can hold.
struct CapacityError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

template <class T>
struct Span {
  const T *first, *last;
  const T* begin() const { return first; }
  const T* end() const { return last; }
  int size() const { return last - first; }
};

class StateGraph {
 public:
  StateGraph(int size, Span<int> edge_ends) : offsets_(size + 2), targets_(edge_ends.size()) {
    for (int vertex : edge_ends) ++offsets_[checked(vertex) + 2];
    for (int i = 2; i < size + 2; ++i) offsets_[i] += offsets_[i - 1];
    for (int i = 0; i < edge_ends.size(); ++i)
      targets_[offsets_[edge_ends.first[i] + 1]++] = edge_ends.first[i ^ 1];
  }
  int size() const { return offsets_.size() - 2; }
  Span<int> neighbours(int vertex) const {
    return {targets_.data() + offsets_[vertex], targets_.data() + offsets_[vertex + 1]};
  }
  int checked(int vertex) const {
    if (vertex < 0 || vertex >= size()) throw std::out_of_range("no such vertex");
    return vertex;
  }

 private:
  std::vector<int> offsets_, targets_;
};

// Steps from every vertex to one. 16 bits each, since a fleet holds thousands of fields.
struct Field {
  Field(const StateGraph& graph, int target)
      : vertex(graph.checked(target)), steps(graph.size(), kUnreachable) {
    std::unique_ptr<int[]> queue(new int[graph.size()]);
    int tail = 0;
    steps[queue[tail++] = vertex] = 0;
    for (int head = 0; head < tail; ++head) {
      const int further = steps[queue[head]] + 1;
      if (further == kUnreachable) throw CapacityError("a route is longer than 65,533 steps");
      for (int next : graph.neighbours(queue[head]))
        if (steps[next] == kUnreachable) steps[queue[tail++] = next] = further;
    }
  }
  int vertex;
  std::vector<uint16_t> steps;
};

using StateGraphPtr = std::shared_ptr<StateGraph>;
using FieldPtr = std::shared_ptr<Field>;

}  // namespace mapfmg
