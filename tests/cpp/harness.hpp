// A test runner small enough that the C++ tests need nothing but a compiler.
#pragma once

#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>

namespace harness {

bool enrol(const char* name, void (*body)());

template <class... Values>
[[noreturn]] void fail(const char* file, int line, const char* condition, const Values&... values) {
  std::ostringstream message;
  message.precision(17);
  message << file << ':' << line << ": " << condition;
  ((message << ' ' << values), ...);
  throw std::logic_error(message.str());
}

template <class Error, class Call>
bool throws(const Call& call) {
  try {
    call();
  } catch (const Error&) {
    return true;
  }
  return false;
}

}  // namespace harness

#define TEST(name)                                                 \
  static void name();                                              \
  static const bool name##_enrolled = harness::enrol(#name, name); \
  static void name()

// Further arguments are printed on failure.
#define CHECK(condition, ...) \
  ((condition) ? void() : harness::fail(__FILE__, __LINE__, #condition __VA_OPT__(, ) __VA_ARGS__))

#define CHECK_NEAR(actual, expected, tolerance) \
  CHECK(std::abs((actual) - (expected)) <= (tolerance), "got", (actual), "expected", (expected))
