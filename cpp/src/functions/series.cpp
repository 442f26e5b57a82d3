#include "functions/series.hpp"

#include <numbers>

namespace maingo::detail {
namespace {

double scaled(double factor, double x) { return factor == 0 ? 0 : factor * x; }
Interval scaled(Interval factor, Interval x) { return factor * x; }

// x^(exponent - order), whose exponent may be rounded.
double lowered_power(double x, double exponent, int order) { return pow(std::max(x, 0.0), exponent - order); }
Interval lowered_power(Interval x, double exponent, int order) {
  const Interval lowered = Interval(exponent) - order;
  return lowered.is_point() ? pow(x, lowered.lower) : hull(pow(x, lowered.lower), pow(x, lowered.upper));
}

}  // namespace

template <class T>
Series<T> Series<T>::plus(const Series& other) const {
  Series sum(terms_, std::max(order_, other.order_));
  for (int k = 0; k <= sum.order_; ++k) sum.terms_[k] += other[k];
  return sum;
}

// Leibniz's rule.
template <class T>
Series<T> Series<T>::times(const Series& other) const {
  const auto term = [&](int i, int j) {
    return i > order_ || j > other.order_ ? T(0) : terms_[i] * other[j];
  };
  Series product({term(0, 0), 0, 0, 0}, std::max(order_, other.order_));
  if (product.order_ > 0) product.terms_[1] = term(1, 0) + term(0, 1);
  if (product.order_ > 1) product.terms_[2] = term(2, 0) + 2 * term(1, 1) + term(0, 2);
  if (product.order_ > 2) product.terms_[3] = term(3, 0) + 3 * (term(2, 1) + term(1, 2)) + term(0, 3);
  return product;
}

// Faa di Bruno's formula, given the outer function's derivatives at this value.
template <class T>
Series<T> Series<T>::composed(const Terms& outer) const {
  const Terms& u = terms_;
  Series result({outer[0], 0, 0, 0}, order_);
  if (order_ > 0) result.terms_[1] = outer[1] * u[1];
  if (order_ > 1) result.terms_[2] = outer[2] * square(u[1]) + scaled(u[2], outer[1]);
  if (order_ > 2) result.terms_[3] = (outer[3] * square(u[1]) + 3 * outer[2] * u[2]) * u[1] + outer[1] * u[3];
  return result;
}

template <class T>
Series<T> Series<T>::inverse() const {
  const T r = reciprocal(terms_[0]);
  if (order_ == 0) return composed({r});
  return composed({r, -square(r), 2 * r * square(r), -6 * square(square(r))});
}

template <class T>
Series<T> Series<T>::squared() const {
  return composed({square(terms_[0]), 2 * terms_[0], 2, 0});
}

template <class T>
Series<T> Series<T>::exp() const {
  const T value = detail::exp(terms_[0]);
  return composed({value, value, value, value});
}

template <class T>
Series<T> Series<T>::expm1() const {
  Series result = exp();
  result.terms_[0] = detail::expm1(terms_[0]);
  return result;
}

template <class T>
Series<T> Series<T>::log() const {
  const T r = reciprocal(terms_[0]);
  return composed({detail::log(terms_[0]), r, -square(r), 2 * r * square(r)});
}

template <class T>
Series<T> Series<T>::power(double exponent) const {
  Terms outer{lowered_power(terms_[0], exponent, 0)};
  T factor = 1;
  for (int k = 1; k <= order_; ++k) {
    factor = factor * (T(exponent) - (k - 1));
    outer[k] = scaled(factor, lowered_power(terms_[0], exponent, k));
  }
  return composed(outer);
}

template <class T>
Series<T> Series<T>::exp10() const {
  return times({{rounded<T>(std::numbers::ln10)}, 0}).exp();
}

template <class T>
Series<T> Series<T>::log10() const {
  return log().times({{rounded<T>(std::numbers::log10e)}, 0});
}

template class Series<double>;
template class Series<Interval>;

}  // namespace maingo::detail
