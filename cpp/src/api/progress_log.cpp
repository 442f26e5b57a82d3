#include "api/progress_log.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <utility>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

#include "api/text.hpp"

namespace maingo::detail {
namespace {

// With its remark a line fits 80 columns, since a terminal cannot overwrite one that has wrapped.
constexpr std::array<std::size_t, 6> kWidths{9, 8, 13, 13, 9, 8};
constexpr int kDigits = 7;

constexpr char kTemporary = '\r';

std::string row(const std::array<std::string, kWidths.size()>& cells) {
  std::string line;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    line.append(kWidths[k] - std::min(kWidths[k] - 1, cells[k].size()), ' ').append(cells[k]);
  }
  return line;
}

// As rel_gap means it. Near an objective of zero only abs_gap can close, and then the ratio says nothing.
std::string gap_text(double objective, double bound, double abs_gap) {
  const double distance = std::abs(objective - bound);
  if (!std::isfinite(objective) || (distance <= abs_gap && distance >= std::abs(objective))) return "-";
  return format_number(distance / std::abs(objective), 3);
}

std::string seconds_text(double seconds) {
  constexpr double kWholeSeconds = 100;
  constexpr double kTicksPerSecond = 1e4;
  const double rounded = std::round(seconds * kTicksPerSecond) / kTicksPerSecond;
  return rounded < kWholeSeconds ? format_number(rounded, 3) : format_number(std::round(rounded));
}

std::string size_text(ModelSize size) {
  return "; variables: " + std::to_string(size.variables) + " (" + std::to_string(size.integers) +
         " integer); constraints: " + std::to_string(size.constraints);
}

bool writes_to_terminal() {
#if __has_include(<unistd.h>)
  return isatty(STDOUT_FILENO) != 0;
#else
  return false;
#endif
}

}  // namespace

double relative_gap(double objective, double bound) {
  if (!std::isfinite(objective)) return kInfinity;
  return std::abs(objective - bound) / std::max(1.0, std::abs(objective));
}

ProgressLog::ProgressLog(const Problem& problem, const Options& options, const LineWriter& write_line)
    : write_line_(write_line),
      abs_gap_(options.abs_gap),
      size_{problem.variables.size(),
            static_cast<std::size_t>(std::ranges::count(problem.variables, true, &VariableInfo::is_integer)),
            problem.constraints.size()} {
  write_line_((problem.maximize ? "maximize" : "minimize") + size_text(size_));
}

void ProgressLog::presolved(ModelSize size) {
  if (size != size_ && !has_rows_) write_line_("presolved" + size_text(size_ = size));
}

void ProgressLog::progress(const Progress& state, std::string_view finder) {
  const std::string remark = "* " + std::string(finder.empty() ? "better point" : finder);
  write_row(state, std::to_string(state.open_nodes), state.improved ? remark : "");
}

void ProgressLog::root_stage(const Progress& state, std::string_view stage) {
  write_row(state, "", "root: " + std::string(stage));
}

void ProgressLog::close(const Result& result) {
  write_row(result, "", std::string(to_string(result.status)));
}

// State is Progress or Result.
template <class State>
void ProgressLog::write_row(const State& state, const std::string& open_nodes, const std::string& remark) {
  if (!std::exchange(has_rows_, true)) write_line_(row({"nodes", "open", "best", "bound", "gap", "seconds"}));
  const std::string line =
      row({std::to_string(state.nodes), open_nodes,
           std::isfinite(state.objective) ? format_number(state.objective, kDigits) : "-",
           format_number(state.bound, kDigits), gap_text(state.objective, state.bound, abs_gap_),
           seconds_text(state.seconds)});
  write_line_(remark.empty() ? line + kTemporary : line + "  " + remark);
}

// Every row is at least as wide as a temporary one, and so overwrites it completely.
std::string log_output(std::string line, bool is_terminal) {
  const bool is_temporary = line.ends_with(kTemporary);
  if (is_temporary) line.pop_back();
  if (!is_terminal) return line + '\n';
  return '\r' + line + (is_temporary ? "" : "\n");
}

void write_to_standard_output(const std::string& line) {
  std::cout << log_output(line, writes_to_terminal()) << std::flush;
}

}  // namespace maingo::detail
