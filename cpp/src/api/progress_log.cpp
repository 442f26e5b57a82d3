#include "api/progress_log.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "api/text.hpp"

namespace maingo::detail {
namespace {

constexpr std::array<std::size_t, 6> kWidths{10, 10, 18, 18, 11, 10};

std::string row(const std::array<std::string, kWidths.size()>& cells) {
  std::string line;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    line.append(kWidths[k] - std::min(kWidths[k] - 1, cells[k].size()), ' ').append(cells[k]);
  }
  return line;
}

}  // namespace

double relative_gap(double objective, double bound) {
  if (!std::isfinite(objective)) return kInfinity;
  return std::abs(objective - bound) / std::max(1.0, std::abs(objective));
}

std::string progress_heading(const Problem& problem) {
  const auto integers = std::ranges::count(problem.variables, true, &VariableInfo::is_integer);
  return std::string(problem.maximize ? "maximize" : "minimize") +
         "; variables: " + std::to_string(problem.variables.size()) + " (" + std::to_string(integers) +
         " integer); constraints: " + std::to_string(problem.constraints.size()) + "\n" +
         row({"nodes", "open", "best", "bound", "gap", "seconds"});
}

std::string progress_line(const Progress& progress) {
  return row({std::to_string(progress.nodes), std::to_string(progress.open_nodes),
              std::isfinite(progress.objective) ? format_number(progress.objective) : "-",
              format_number(progress.bound),
              format_number(relative_gap(progress.objective, progress.bound), 3),
              format_number(progress.seconds, 3)}) +
         (progress.improved ? "  better point" : "");
}

std::string closing_line(const Result& result) {
  return row({std::to_string(result.nodes), "", result.x ? format_number(result.objective) : "-",
              format_number(result.bound), format_number(result.gap, 3), format_number(result.seconds, 3)})
      .append("  ")
      .append(to_string(result.status));
}

}  // namespace maingo::detail
