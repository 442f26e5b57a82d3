// Equations of state that are long sums of terms n x^i y^j, as those of IAPWS-IF97. Their terms cancel, so
// bounds come from a Taylor polynomial of high order, and only its remainder is bounded term by term.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "functions/bivariate.hpp"
#include "functions/series.hpp"

namespace maingo::detail {

struct PowerTerm {
  double i;  // a multiple of 1/4
  int j;
  double n;
};

// The base of a power is scale * argument + shift.
struct PowerBase {
  double scale = 1;
  double shift = 0;
};

// The sum of n x^i y^j, where x is a base of p and y one of w. A base with a negative or fractional exponent
// must be positive.
class PowerSum {
 public:
  static constexpr int kMaxOrders = 24;
  // Entry [a][b] belongs to the Taylor coefficient of dp^a dw^b.
  template <std::size_t Size>
  using Table = std::array<std::array<double, Size>, Size>;

  // Terms with the same i should stand together.
  PowerSum(std::vector<PowerTerm> terms, PowerBase x, PowerBase y);

  const std::vector<PowerTerm>& terms() const { return terms_; }
  PowerBase x() const { return bases_[0]; }
  PowerBase y() const { return bases_[1]; }
  bool has_whole_exponents() const { return exponents_[0].root == 1; }

  // Adds the coefficients with a + b < N at the point.
  template <int N, std::size_t Size>
  void add_coefficients(double p, double w, Table<Size>& table) const;

  // Adds bounds on their sizes over the box, which also bound the sums of the sizes of their terms. False if
  // a base may not be positive where it must be.
  template <int N, std::size_t Size>
  bool add_sizes(Interval p, Interval w, Table<Size>& table) const;

  // Rounding a base is like moving its argument by up to this much.
  double blur(std::size_t axis, double argument) const;

 private:
  using Weights = std::array<double, kMaxOrders>;

  // An exponent, as a count of the base's root, and the factors of the Taylor coefficients of that power.
  struct Power {
    int exponent;
    Weights weights;
  };
  struct Row {
    Power x;
    std::size_t end;  // of its terms
  };
  struct Exponents {
    int least = 0;
    int greatest = 0;
    int root = 1;

    bool needs_positive_base() const { return least < 0 || root > 1; }
  };
  class Powers;

  template <int N, bool kSizes, std::size_t Size>
  void add(const Powers& x, const Powers& y, Table<Size>& table) const;

  std::vector<PowerTerm> terms_;
  std::array<PowerBase, 2> bases_;
  std::array<Exponents, 2> exponents_;
  std::vector<Row> rows_;
  std::vector<Power> columns_;  // one per term, with its n
};

// A function of p > 0 and y: log_weight log(p) plus the sums, whose w is y or else 1 / y > 0.
struct StateEquation {
  std::vector<PowerSum> sums;
  bool is_reciprocal = false;
  double log_weight = 0;

  // The value and its derivatives along a path. Enclosures hold for any ranges, and are tight for narrow
  // ones.
  Series<double> along(const Series<double>& p, const Series<double>& y) const;
  Series<Interval> along(const Series<Interval>& p, const Series<Interval>& y) const;

  // A near-minimax quadratic over a bounded box. Nothing if its error is not finite.
  std::optional<QuadraticFit> fit(Interval p, Interval y) const;
};

// Encloses the function that has been fitted.
Interval range_of(const QuadraticFit& fit, std::span<const Interval> box);

}  // namespace maingo::detail
