// The least extra cost that satisfies a node's dependencies: the conflict tree's heuristic.
//
// It generalises the weighted dependency graph of Li et al. (IJCAI 2019). A dependency here says
// which of two robots must be how much later, not only what they lose between them.
#pragma once

#include <array>
#include <vector>

namespace mapfmg {

// One robot is at least so much later, or the other robot at least so much. One for a pair at most.
using Dependency = std::array<int, 4>;
using Dependencies = std::vector<Dependency>;

class Cover {
 public:
  explicit Cover(Dependencies dependencies);
  long total() const { return total_; }
  long after(int robot, int delay) const;  // the total if one robot is known to be this much later

 private:
  std::vector<Dependencies> groups_;
  long total_ = 0;
};

}  // namespace mapfmg
