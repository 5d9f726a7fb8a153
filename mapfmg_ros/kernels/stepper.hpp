// One step of the whole fleet by priority inheritance with backtracking (PIBT, Okumura et al.
// 2022).
#pragma once

#include <random>

#include "tour.hpp"
#include "traffic.hpp"

namespace mapfmg {

class Stepper {
 public:
  // The tours are on a graph without turns. Of equally good moves a robot takes one along its
  // guide, if it has one, and one that is a small turn in `turning`, if that is given. Robots may
  // always follow each other; `rotations` says whether a closed ring of them may move at once.
  Stepper(std::vector<TourPtr> tours, const std::vector<RoutePtr>& guides, StateGraphPtr turning,
          bool rotations, unsigned seed);

  size_t size() const { return tours_.size(); }
  Tour& tour(int robot) const { return *tours_.at(robot); }
  int count_choices(int robot, State state) const;
  // Robots choose in `order`; the first take the successors numbered in `forced`. False if stuck.
  // `came_from` holds each robot's last other vertex, or -1. It is read only with `turning`.
  bool step(const State* from, const int* came_from, const std::vector<int>& order,
            const std::vector<int>& forced, State* to);

 private:
  struct Choice {
    State state;
    uint64_t rank;
  };
  static constexpr int kNobody = -1;

  void rank_choices(int robot, int pusher, std::vector<Choice>& choices);
  bool choose(int robot, int pusher, int depth);
  bool may_take(int robot, int vertex) const;
  void take(int robot, State state);
  void pull(int robot, int vertex);
  int left_at(int robot, int vertex) const;
  int turn_to(int robot, int vertex) const;
  bool one_way(int from, int to) const;
  int ways_on(int from, int vertex, int& way) const;
  bool must_swap(int pusher, int blocker, int behind, int ahead) const;
  int swap_partner(int robot, int wanted) const;
  bool decided(int robot) const { return to_[robot].vertex != kNobody; }

  std::vector<TourPtr> tours_;
  std::vector<std::vector<uint64_t>> guides_;  // sorted moves
  StateGraphPtr turning_;
  bool rotations_;
  std::minstd_rand random_;
  std::vector<std::vector<Choice>> choices_;  // kept for each depth of pushing, to spare allocation
  std::vector<int> here_, next_;              // the robot on each vertex, now and after the step
  const State* from_ = nullptr;
  const int* came_from_ = nullptr;
  State* to_ = nullptr;
};

}  // namespace mapfmg
