#include "harness.hpp"

#include <iostream>
#include <string_view>
#include <utility>
#include <vector>

namespace {

std::vector<std::pair<std::string_view, void (*)()>>& tests() {
  static std::vector<std::pair<std::string_view, void (*)()>> enrolled;
  return enrolled;
}

}  // namespace

bool harness::enrol(const char* name, void (*body)()) {
  tests().emplace_back(name, body);
  return true;
}

// Runs every test, or those whose name contains the argument.
int main(int argc, char** argv) {
  int passed = 0;
  int failed = 0;
  for (const auto& [name, body] : tests()) {
    if (argc > 1 && name.find(argv[1]) == std::string_view::npos) continue;
    try {
      body();
      ++passed;
    } catch (const std::exception& error) {
      std::cout << "FAILED " << name << ": " << error.what() << '\n';
      ++failed;
    }
  }
  std::cout << passed << " passed, " << failed << " failed\n";
  return failed > 0 || passed == 0 ? 1 : 0;
}
