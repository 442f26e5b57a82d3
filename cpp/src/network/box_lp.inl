// The body of BoxLp. Included by each_target.inl, once per instruction set.
//
// With A the binding cuts and m >= 0 their multipliers, the reduced costs are cost + m A. They vanish on the
// basic columns, and each other column rests on the bound that its reduced cost prefers, or anywhere if that
// is zero. The tolerances only steer the steps: prove() relies on nothing but the multipliers' signs.

class BoxSimplex {
 public:
  using Status = BoxLp::Status;

  explicit BoxSimplex(BoxLp::State& lp)
      : lp_(lp),
        point_(lp.point.data()),
        costs_(lp.reduced_costs.data()),
        pivot_row_(lp.pivot_row.data()),
        expression_(lp.scratch.data()),
        response_(expression_ + lp.capacity),
        residuals_(response_ + lp.capacity),
        weights_(residuals_ + lp.capacity) {}

  void start() {
    lp_.binding.clear();
    lp_.basic_columns.clear();
    for (std::size_t j = 0; j < lp_.columns; j += kWidth) {
      const Vec cost = lp_.sign * load(lp_.cost + j);
      store(costs_ + j, cost);
      store(point_ + j, cost > 0 ? splat(-1) : cost < 0 ? splat(1) : Vec{});
    }
    for (std::size_t j = 0; j < lp_.columns; ++j) {
      lp_.terms[term_count_] = column(j);
      weights_[term_count_] = point_[j];
      term_count_ += static_cast<std::size_t>(point_[j] != 0);
    }
    std::ranges::fill(lp_.values, 0);
    std::ranges::fill(lp_.multipliers, 0);
    add_terms(lp_.values.data(), lp_.forms);
    lp_.work += static_cast<std::int64_t>(50 + lp_.columns);
  }

  Status solve(double level, int max_steps) {
    for (int step = 0;; ++step) {
      const double room = level - objective();
      if (room < 0) return Status::above_level;
      if (!find_violation()) return Status::optimal;
      if (size() + 2 >= lp_.capacity) return Status::full;
      if (step == max_steps) return Status::unfinished;
      lp_.work += static_cast<std::int64_t>(100 + lp_.columns / 2 + size() * (8 + size() / 12));
      compute_pivot_row();
      if (!ratio_test(room)) return Status::above_level;
      exchange();
      restore_binding_cuts();
    }
  }

  double prove() {
    for (std::size_t j = 0; j < lp_.columns; j += kWidth) store(costs_ + j, lp_.sign * load(lp_.cost + j));
    double bound = 0;
    double total_size = lp_.cost_norm;
    for (std::size_t r = 0; r < lp_.binding.size(); ++r) {
      const double multiplier = lp_.multipliers[r];
      if (!(multiplier > 0)) continue;
      queue_cut(lp_.binding[r], multiplier, costs_);
      bound -= multiplier * lp_.binding[r].cut.limit;
      total_size += multiplier * (2 + std::abs(lp_.binding[r].cut.limit));  // a scaled cut has the size 1
    }
    add_terms(costs_, lp_.columns);
    Vec norm{};
    for (std::size_t j = 0; j < lp_.columns; j += kWidth) norm += abs(load(costs_ + j));
    const auto operations = static_cast<double>(lp_.columns + 4 * lp_.binding.size() + 8);
    bound -= total_of(norm) + operations * kEpsilon * total_size + kTiny;
    return std::isfinite(bound) ? bound : -kInfinity;
  }

 private:
  static constexpr double kPrimalTolerance = 1e-10;
  static constexpr double kPivotTolerance = 1e-9;

  // A violated bound counts as this much of a violated cut.
  static constexpr double kBoundWeight = 0.15;

  // Among equal ratios this prefers the largest pivot. It is relative to the norm of the cost.
  static constexpr double kTieBreak = 1e-13;

  // The step that passes the level goes this much further, so that the proof passes it too.
  static constexpr double kOvershoot = 2;

  static constexpr std::size_t kNone = SIZE_MAX;

  std::size_t size() const { return lp_.basic_columns.size(); }
  const double* column(std::size_t j) const { return lp_.transposed.data() + j * lp_.forms; }
  double* inverse_row(std::size_t position) const { return lp_.inverse.data() + position * lp_.capacity; }

  double element(const BoxLp::BindingCut& row, std::size_t j) const {
    return row.cut.form_weight * column(j)[row.form] +
           (j == lp_.first_own_column + row.form ? row.cut.column_weight : 0);
  }

  double activity(const BoxLp::BindingCut& row) const {
    return row.cut.form_weight * lp_.values[row.form] +
           row.cut.column_weight * point_[lp_.first_own_column + row.form];
  }

  static double dot(const double* x, const double* y, std::size_t count) {
    Vec sum{};
    for (std::size_t k = 0; k < count; k += kWidth) sum = mul_add(load(x + k), load(y + k), sum);
    return total_of(sum);
  }

  static void add_multiple(double factor, const double* x, double* y, std::size_t count) {
    for (std::size_t k = 0; k < count; k += kWidth)
      store(y + k, mul_add(splat(factor), load(x + k), load(y + k)));
  }

  double objective() const { return lp_.sign * dot(lp_.cost, point_, lp_.columns); }

  void queue(const double* term, double weight) {
    lp_.terms[term_count_] = term;
    weights_[term_count_++] = weight;
  }

  void queue_cut(const BoxLp::BindingCut& row, double weight, double* sum) {
    if (row.cut.form_weight != 0) queue(lp_.rows[row.form], weight * row.cut.form_weight);
    if (row.cut.column_weight != 0) sum[lp_.first_own_column + row.form] += weight * row.cut.column_weight;
  }

  template <std::size_t Count>
  void add_block(double* sum, std::size_t first) const {
    Vec sums[Count];
    for (std::size_t v = 0; v < Count; ++v) sums[v] = load(sum + first + v * kWidth);
    const double* const* terms = lp_.terms.data();
    for (std::size_t k = 0; k < term_count_; ++k) {
#pragma GCC unroll 8
      for (std::size_t v = 0; v < Count; ++v)
        sums[v] = mul_add(splat(weights_[k]), load(terms[k] + first + v * kWidth), sums[v]);
    }
    for (std::size_t v = 0; v < Count; ++v) store(sum + first + v * kWidth, sums[v]);
  }

  // Adds the queued terms to the sum, and empties the queue.
  void add_terms(double* sum, std::size_t count) {
    std::size_t first = 0;
    for (; first + 8 * kWidth <= count; first += 8 * kWidth) add_block<8>(sum, first);
    switch ((count - first + kWidth - 1) / kWidth) {
      case 8: add_block<8>(sum, first); break;
      case 7: add_block<7>(sum, first); break;
      case 6: add_block<6>(sum, first); break;
      case 5: add_block<5>(sum, first); break;
      case 4: add_block<4>(sum, first); break;
      case 3: add_block<3>(sum, first); break;
      case 2: add_block<2>(sum, first); break;
      case 1: add_block<1>(sum, first); break;
      default: break;
    }
    lp_.work += static_cast<std::int64_t>(term_count_ * (count + 16) / 32);
    term_count_ = 0;
  }

  // Chooses the most violated cut, or bound of a basic column.
  bool find_violation() {
    Vec worst = splat(kPrimalTolerance);
    Vec places = splat(-1);
    for (std::size_t f = 0; f < lp_.forms; f += kWidth) {
      const Vec value = load(&lp_.values[f]);
      const Vec own = load(point_ + lp_.first_own_column + f);
      const Vec focus = load(&lp_.focus[f]);
      for (std::size_t at = f; at < lp_.slots * lp_.forms; at += lp_.forms) {
        const Vec excess =
            focus * mul_add(load(&lp_.form_weights[at]), value,
                            mul_add(load(&lp_.column_weights[at]), own, -load(&lp_.limits[at])));
        places = excess > worst ? lane_numbers() + static_cast<double>(at) : places;
        worst = max(excess, worst);
      }
    }
    violation_ = max_of(worst);
    const double place = max_of(worst == violation_ ? places : splat(-1));
    leaving_position_ = kNone;
    double score = violation_;
    for (std::size_t p = 0; p < size(); ++p) {
      const double excess = std::abs(point_[lp_.basic_columns[p]]) - 1;
      if (excess * kBoundWeight > score) {
        score = excess * kBoundWeight;
        violation_ = excess;
        leaving_position_ = p;
      }
    }
    if (leaving_position_ != kNone || place < 0) return leaving_position_ != kNone;
    const auto at = static_cast<std::size_t>(place);
    entering_cut_ = {{lp_.form_weights[at], lp_.column_weights[at], lp_.limits[at]},
                     static_cast<Index>(at % lp_.forms)};
    return true;
  }

  // The violated constraint is `expression_` times the binding cuts, plus the pivot row on the other columns.
  void compute_pivot_row() {
    for (std::size_t r = 0; r <= size(); r += kWidth) store(expression_ + r, Vec{});
    for (std::size_t j = 0; j < lp_.columns; j += kWidth) store(pivot_row_ + j, Vec{});
    if (leaving_position_ != kNone) {
      side_ = point_[lp_.basic_columns[leaving_position_]] > 0 ? 1 : -1;
      add_multiple(side_, inverse_row(leaving_position_), expression_, size());
    } else {
      for (std::size_t p = 0; p < size(); ++p)
        queue(inverse_row(p), element(entering_cut_, lp_.basic_columns[p]));
      add_terms(expression_, size());
      queue_cut(entering_cut_, 1, pivot_row_);
    }
    for (std::size_t r = 0; r < size(); ++r) queue_cut(lp_.binding[r], -expression_[r], pivot_row_);
    add_terms(pivot_row_, lp_.columns);
    for (const Index j : lp_.basic_columns) pivot_row_[j] = 0;
  }

  // A non-negative ratio with its index in the last bits, so that one minimum finds both.
  static constexpr std::int64_t kIndices = 0x100000;
  static Vec tagged(Vec ratios, std::size_t first) {
    return from_bits((to_bits(ratios) & -kIndices) | (lane_indices() + static_cast<std::int64_t>(first)));
  }
  static std::size_t tag_of(double ratio) { return __builtin_bit_cast(std::uint64_t, ratio) % kIndices; }

  // Raises the multiplier of the violated constraint for as long as the bound rises, and flips the columns
  // whose reduced costs change sign on the way. False once the bound has risen by more than `room`.
  bool ratio_test(double room) {
    const Vec never = splat(kLargest);
    const Vec tie_break = splat(kTieBreak * lp_.cost_norm);
    Vec least = never;
    for (std::size_t r = 0; r < size(); r += kWidth) {
      const Vec rate = load(expression_ + r);
      const Vec ratio = (max(load(&lp_.multipliers[r]), Vec{}) + tie_break) / rate;
      least = min(rate > kPivotTolerance ? tagged(ratio, r) : never, least);
    }
    const double cut_ratio = min_of(least);
    double* ratios = lp_.ratios.data();
    least = never;
    for (std::size_t j = 0; j < lp_.columns; j += kWidth) {
      const Vec rate = load(pivot_row_ + j);
      const Vec ratio = (abs(load(costs_ + j)) + tie_break) / abs(rate);
      const Vec tagged_ratio =
          mul_add(load(point_ + j), rate, abs(rate)) > kPivotTolerance ? tagged(ratio, j) : never;
      store(ratios + j, tagged_ratio);
      least = min(tagged_ratio, least);
    }

    double slope = violation_;
    double length = 0;
    entering_column_ = leaving_cut_ = kNone;
    while (true) {
      const double column_ratio = min_of(least);
      const double next = std::min(column_ratio, cut_ratio);
      if (next == kLargest || slope * (next - length) > kOvershoot * room + tie_break[0]) {
        pass_level(length + (kOvershoot * std::max(room, 0.0) + 1e4 * tie_break[0]) / slope, next);
        return false;
      }
      room -= slope * (next - length);
      length = next;
      if (cut_ratio <= column_ratio) {
        leaving_cut_ = tag_of(cut_ratio);
        length = std::max(lp_.multipliers[leaving_cut_], 0.0) / expression_[leaving_cut_];
        break;
      }
      const std::size_t j = tag_of(column_ratio);
      const double move = (pivot_row_[j] > 0 ? -1 : 1) - point_[j];
      slope += move * pivot_row_[j];
      if (slope <= kPrimalTolerance) {
        entering_column_ = j;
        length = std::max(-costs_[j] / pivot_row_[j], 0.0);
        break;
      }
      point_[j] += move;
      queue(column(j), move);
      least = never;
      for (std::size_t k = 0; k < lp_.columns; k += kWidth) {
        const Vec ratio = load(ratios + k);
        least = min(ratio > column_ratio ? ratio : never, least);
      }
      lp_.work += static_cast<std::int64_t>(10 + lp_.columns / 16);
    }
    add_terms(lp_.values.data(), lp_.forms);
    add_multiple(length, pivot_row_, costs_, lp_.columns);
    add_multiple(-length, expression_, lp_.multipliers.data(), size());
    step_length_ = length;
    return true;
  }

  // Leaves multipliers for prove(), but no basis.
  void pass_level(double length, double longest) {
    length = std::min(length, longest);
    term_count_ = 0;
    add_multiple(-length, expression_, lp_.multipliers.data(), size());
    if (leaving_position_ != kNone) return;
    lp_.multipliers[size()] = length;
    lp_.binding.push_back(entering_cut_);
  }

  // Each of the four kinds of exchange changes the inverse by a multiple of `expression_` in each row.
  void exchange() {
    const std::size_t k = size();
    if (entering_column_ != kNone) {
      for (std::size_t r = 0; r < k; ++r) residuals_[r] = element(lp_.binding[r], entering_column_);
      multiply_by_inverse();
      costs_[entering_column_] = 0;
    } else {
      for (std::size_t p = 0; p < k; ++p) response_[p] = -inverse_row(p)[leaving_cut_];
    }
    const double unit =
        1 / (entering_column_ != kNone ? pivot_row_[entering_column_] : expression_[leaving_cut_]);
    for (std::size_t p = 0; p < k; ++p) add_multiple(response_[p] * unit, expression_, inverse_row(p), k);

    const std::size_t position = leaving_position_ != kNone ? leaving_position_ : k;
    if (leaving_position_ != kNone) {
      const Index j = lp_.basic_columns[position];
      queue(column(j), side_ - point_[j]);
      add_terms(lp_.values.data(), lp_.forms);
      point_[j] = side_;
      costs_[j] = -side_ * step_length_;
    } else if (entering_column_ != kNone) {
      lp_.basic_columns.push_back(0);
      lp_.binding.push_back({});
      if (k % kWidestVector == 0) {
        for (std::size_t p = 0; p < k; ++p) std::fill_n(inverse_row(p) + k, kWidestVector, 0.0);
      }
      std::fill_n(inverse_row(k) + k / kWidestVector * kWidestVector, kWidestVector, 0.0);
    }
    if (entering_column_ != kNone) {
      lp_.basic_columns[position] = static_cast<Index>(entering_column_);
      for (std::size_t r = 0; r < k; r += kWidth)
        store(inverse_row(position) + r, -unit * load(expression_ + r));
    }
    if (leaving_position_ == kNone) {
      const std::size_t r = entering_column_ != kNone ? k : leaving_cut_;
      for (std::size_t p = 0; p < k; ++p) inverse_row(p)[r] = -response_[p] * unit;
      if (r == k) inverse_row(k)[k] = unit;
      lp_.binding[r] = entering_cut_;
      lp_.multipliers[r] = step_length_;
    } else if (entering_column_ == kNone) {
      shrink(position, leaving_cut_);
    }
  }

  void shrink(std::size_t position, std::size_t cut) {
    const std::size_t last = size() - 1;
    for (std::size_t r = 0; r <= last; r += kWidth)
      store(inverse_row(position) + r, load(inverse_row(last) + r));
    for (std::size_t p = 0; p < last; ++p) {
      inverse_row(p)[cut] = inverse_row(p)[last];
      inverse_row(p)[last] = 0;
    }
    lp_.basic_columns[position] = lp_.basic_columns[last];
    lp_.binding[cut] = lp_.binding[last];
    lp_.multipliers[cut] = lp_.multipliers[last];
    lp_.multipliers[last] = 0;
    lp_.basic_columns.pop_back();
    lp_.binding.pop_back();
  }

  // Sets `response_` to the inverse times `residuals_`.
  void multiply_by_inverse() {
    const std::size_t k = size();
    for (std::size_t r = k; r % kWidth != 0; ++r) residuals_[r] = 0;
    for (std::size_t p = 0; p < k; ++p) response_[p] = dot(inverse_row(p), residuals_, k);
  }

  // Moves the basic columns until the binding cuts hold with equality, which also undoes any drift.
  void restore_binding_cuts() {
    for (std::size_t r = 0; r < size(); ++r)
      residuals_[r] = lp_.binding[r].cut.limit - activity(lp_.binding[r]);
    multiply_by_inverse();
    for (std::size_t p = 0; p < size(); ++p) {
      point_[lp_.basic_columns[p]] += response_[p];
      queue(column(lp_.basic_columns[p]), response_[p]);
    }
    add_terms(lp_.values.data(), lp_.forms);
  }

  BoxLp::State& lp_;
  double* point_;
  double* costs_;
  double* pivot_row_;
  double* expression_;
  double* response_;
  double* residuals_;
  double* weights_;  // of the queued terms
  std::size_t term_count_ = 0;

  // The violated constraint is the bound `side_` of a basic column, or else a cut.
  std::size_t leaving_position_ = kNone;
  double side_ = 0;
  BoxLp::BindingCut entering_cut_{};
  double violation_ = 0;

  // The ratio test ends on one of these two.
  std::size_t entering_column_ = kNone;
  std::size_t leaving_cut_ = kNone;
  double step_length_ = 0;
};

inline void start_box_lp(BoxLp::State& lp) { BoxSimplex(lp).start(); }

inline BoxLp::Status solve_box_lp(BoxLp::State& lp, double level, int max_steps) {
  return BoxSimplex(lp).solve(level, max_steps);
}

inline double prove_box_lp(BoxLp::State& lp) { return BoxSimplex(lp).prove(); }
