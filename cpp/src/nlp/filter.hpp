// The pairs of infeasibility and objective that a line search must not return to (Fletcher and Leyffer,
// 2002).
#pragma once

#include <algorithm>
#include <vector>

namespace maingo::detail {

class Filter {
 public:
  void clear() { corners_.clear(); }

  // From now on, refuses every point that is no better than this in either value.
  void add(double infeasibility, double objective) {
    std::erase_if(corners_, [&](const Corner& old) {
      return old.infeasibility >= infeasibility && old.objective >= objective;
    });
    corners_.push_back({infeasibility, objective});
  }

  bool accepts(double infeasibility, double objective) const {
    return std::ranges::all_of(corners_, [&](const Corner& corner) {
      return infeasibility < corner.infeasibility || objective < corner.objective;
    });
  }

 private:
  struct Corner {
    double infeasibility;
    double objective;
  };

  std::vector<Corner> corners_;
};

}  // namespace maingo::detail
