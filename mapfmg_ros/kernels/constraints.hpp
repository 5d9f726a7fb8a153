// What a branch of the conflict search forbids one robot.
#pragma once

#include <bitset>

#include "tour.hpp"

namespace mapfmg {

struct Ban {
  enum Kind {
    kVertex,   // being on `vertex` at any step from `first` to `last`
    kMove,     // moving from vertex `detail` to `vertex`, arriving at `first`
    kPhase,    // being in `pose`, `turned` and phase `detail` at `first`, and not busy
    kService,  // ending a service in `pose` at `first` that leads to phase `detail`
    kRest,     // standing on `vertex` from `first` for ever
  };
  Kind kind;
  int vertex, first, last, detail, pose = vertex, turned = 0;

  bool names(const State& state) const {
    return detail == state.phase && pose == state.pose && turned == state.turned;
  }
};

// A list that shares its tail, as a child shares its parent's constraints.
struct Constraints {
  std::shared_ptr<Constraints> parent;
  std::vector<Ban> bans;
  int least_cost = 0;  // the robot is charged this much even if it is done sooner

  ~Constraints() {  // a loop, since recursion would overflow the stack on a deep branch
    while (parent.use_count() == 1) parent = std::move(parent->parent);
  }
};

using ConstraintsPtr = std::shared_ptr<Constraints>;

// The same, arranged for look-up during one search.
class BanIndex {
 public:
  explicit BanIndex(const Constraints* constraints) {
    for (; constraints; constraints = constraints->parent.get())
      bans_.insert(bans_.end(), constraints->bans.begin(), constraints->bans.end());
    std::sort(bans_.begin(), bans_.end(), by_vertex);
    for (const Ban& ban : bans_) {
      maybe_[ban.vertex % maybe_.size()] = true;
      closes_any_ |= ban.last == kForever;
      if (ban.kind == Ban::kService) {
        always_from_ = 0;  // it holds all through the service
      } else if (ban.last - ban.first > 1) {
        always_from_ = std::min(always_from_, ban.first);
      } else {
        for (size_t step : {ban.first, ban.last}) maybe_step_[step % maybe_step_.size()] = true;
      }
    }
  }
  Span<Ban> at(int vertex) const {
    return maybe_[vertex % maybe_.size()] ? look_up(vertex) : Span<Ban>{};
  }
  bool may_apply(int step) const {
    return step >= always_from_ || maybe_step_[step % maybe_step_.size()];
  }
  bool bans_move(int from, int to, int step) const {
    for (const Ban& ban : at(to))
      if (ban.kind == Ban::kMove && ban.first == step && ban.detail == from) return true;
    return false;
  }
  bool bans_service(const State& serving, int ends) const {
    for (const Ban& ban : at(serving.vertex))
      if (ban.kind == Ban::kService && ban.first == ends && ban.names(serving)) return true;
    return false;
  }
  bool allows(int from, const State& to, int step) const {
    if (!may_apply(step)) return true;
    for (const Ban& ban : at(to.vertex)) {
      const bool now = ban.first <= step && step <= ban.last;
      if (ban.kind == Ban::kVertex && now) return false;
      if (ban.kind == Ban::kMove && now && ban.detail == from) return false;
      if (!ban.names(to)) continue;
      if (ban.kind == Ban::kPhase && now && !to.busy) return false;
      if (ban.kind == Ban::kService && to.busy && ban.first == step + to.busy) return false;
    }
    return true;
  }
  // The first step at which the robot may arrive here to stay.
  int rest_from(int vertex) const {
    int step = 0;
    for (const Ban& ban : at(vertex))
      if (ban.kind == Ban::kVertex || ban.kind == Ban::kRest) step = std::max(step, ban.last + 1);
    return step;
  }
  bool closes_any() const { return closes_any_; }
  // The step from which the robot may never be here again.
  int closed_from(int vertex) const {
    int step = kForever;
    for (const Ban& ban : at(vertex))
      if (ban.kind == Ban::kVertex && ban.last == kForever) step = std::min(step, ban.first);
    return step;
  }
  // Whether a robot that stands still from this step on would come to be in a banned state.
  bool bans_standing(const Motion& motion, const State& state, int step) const {
    for (const Ban& ban : at(state.vertex))
      if (ban.kind == Ban::kPhase && ban.first >= step &&
          ban.names(motion.after_standing(state, ban.first - step)))
        return true;
    return false;
  }
  // The first step from which the robot may always be here in this phase and the free pose.
  int clear_from(int vertex, int phase) const {
    int step = 0;
    for (const Ban& ban : at(vertex))
      if (ban.kind == Ban::kPhase && ban.names({vertex, phase, 0}))
        step = std::max(step, ban.last + 1);
    return step;
  }

 private:
  // Kept out of line, so that the test before it is inlined.
  [[gnu::noinline]] Span<Ban> look_up(int vertex) const {
    const Ban key{Ban::kVertex, vertex, 0, 0, 0};
    auto [first, last] = std::equal_range(&bans_[0], &bans_[0] + bans_.size(), key, by_vertex);
    return {first, last};
  }
  static bool by_vertex(const Ban& a, const Ban& b) { return a.vertex < b.vertex; }
  std::vector<Ban> bans_;
  std::bitset<8192> maybe_;
  std::bitset<1024> maybe_step_;
  int always_from_ = kForever;
  bool closes_any_ = false;
};

}  // namespace mapfmg
