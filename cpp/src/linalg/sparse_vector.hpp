#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace maingo::detail {

// A full-length vector with a list of the indices at which it may be nonzero.
class SparseVector {
 public:
  // Makes it a zero vector of this size. Growth within `capacity` does not allocate again.
  void reset(std::size_t size, std::size_t capacity = 0) {
    clear();
    values_.reserve(capacity);
    places_.reserve(capacity + 1);
    values_.resize(size);
    places_.resize(size + 1);
  }

  void clear() {
    for (const int i : places()) values_[i] = 0;
    count_ = 0;
  }

  double operator[](int i) const { return values_[i]; }
  std::span<const int> places() const { return {places_.data(), count_}; }
  std::span<const double> values() const { return values_; }

  // The element must be zero before.
  void set(int i, double value) {
    values_[i] = value;
    places_[count_] = i;
    count_ += static_cast<std::size_t>(value != 0);
  }

  void add(int i, double value) {
    constexpr double kPlaceholder = 1e-150;  // keeps a cancelled element from being listed twice
    places_[count_] = i;
    count_ += static_cast<std::size_t>(values_[i] == 0);
    const double sum = values_[i] + value;
    values_[i] = sum == 0 ? kPlaceholder : sum;
  }

  // Lets `write` fill the whole vector, starting from zero.
  template <class Write>
  void assign(Write write) {
    clear();
    write(std::span(values_));
    std::size_t count = 0;
    for (std::size_t i = 0; i < values_.size(); ++i) {
      places_[count] = static_cast<int>(i);
      count += static_cast<std::size_t>(values_[i] != 0);
    }
    count_ = count;
  }

  // Replaces each listed element by change(index, value).
  template <class Change>
  void transform(Change change) {
    for (const int i : places()) values_[i] = change(i, values_[i]);
  }

  // Zeroes the elements for which drop(index, value) is true.
  template <class Drop>
  void erase_if(Drop drop) {
    std::size_t count = 0;
    for (const int i : places()) {
      if (drop(i, values_[i])) {
        values_[i] = 0;
      } else {
        places_[count++] = i;
      }
    }
    count_ = count;
  }

 private:
  std::vector<double> values_;
  std::vector<int> places_;
  std::size_t count_ = 0;
};

}  // namespace maingo::detail
