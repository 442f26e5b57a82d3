// The ensembles of a tape, over the cells that they share.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "functions/ensemble.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

struct CellRange {
  int first = 0;
  int last = 0;

  bool contains(CellRange other) const { return first <= other.first && other.last <= last; }
  bool operator==(const CellRange&) const = default;
};

// The cells of a feature up to `last_left`, and those beyond.
struct CellSplit {
  Index feature = 0;
  int last_left = 0;
};

class Forest {
 public:
  static constexpr Index kNone = ~Index{0};

  struct Feature {
    Index entry = 0;             // whose value is the number of the cell
    const Cell* cell = nullptr;  // null if presolve has made the entry a constant
    Index input = kNone;
    Index variable = kNone;  // if the input is scale * variable + offset, and no earlier feature is
    Interval scale = 1;
    Interval offset = 0;
    int cell_count = 0;
    Index first_cell = 0;  // in a table of the cells of all features
  };

  struct Sum {
    Index entry = 0;
    const Ensemble* ensemble = nullptr;
    std::vector<Index> features;  // of its arguments
  };

  // An entry that depends on one feature alone, with its range in each cell.
  struct Term {
    Index entry = 0;
    Index feature = 0;
    std::vector<Interval> ranges;
  };

  // The ranges must hold wherever the forest is used.
  Forest(const Tape& tape, std::span<const Interval> root_ranges);

  std::span<const Feature> features() const { return features_; }
  std::span<const Sum> sums() const { return sums_; }
  std::span<const Term> terms() const { return terms_; }
  Index cell_count() const { return cell_count_; }
  std::int64_t node_count() const { return node_count_; }

  // Each of these is kNone if the entry is no such thing.
  Index sum_of(Index entry) const { return sum_of_[entry]; }
  Index term_of(Index entry) const { return term_of_[entry]; }

  bool holds_trees(Index entry) const { return holds_trees_[entry] != 0; }

  // True if a nonlinear entry depends on the entry other than through trees.
  bool feeds_curve(Index entry) const { return feeds_curve_[entry] != 0; }

  // Those that no feature stands for.
  std::span<const Index> free_variables() const { return free_variables_; }

  // False if the range of some feature holds no cell.
  bool read_box(std::span<const Interval> ranges, std::vector<CellRange>& box) const;

  // The values of a feature's variable in these cells, with both ends.
  static Interval variable_range(const Feature& feature, CellRange cells);

  // A split within the box that some tree makes, as near to a root as any.
  std::optional<CellSplit> open_split(std::span<const CellRange> box) const;

  // The largest box around one cell of each feature in which every tree keeps its leaf.
  std::vector<CellRange> plateau_of(std::span<const int> cells) const;

  double value(const Sum& sum, std::span<const int> cells) const;

 private:
  Index feature_for(const Tape& tape, Index entry, std::vector<Index>& known);
  void find_variables(const Tape& tape);
  void find_terms(const Tape& tape, std::span<const Interval> root_ranges);
  void tabulate_terms(const Tape& tape, std::span<const Interval> root_ranges);
  void mark_dependences(const Tape& tape);

  std::vector<Feature> features_;
  std::vector<Sum> sums_;
  std::vector<Term> terms_;
  std::vector<Index> sum_of_;
  std::vector<Index> term_of_;
  std::vector<Index> free_variables_;
  std::vector<char> holds_trees_;
  std::vector<char> feeds_curve_;
  Index cell_count_ = 0;
  std::int64_t node_count_ = 0;
};

}  // namespace maingo::detail
