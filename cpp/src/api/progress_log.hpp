// The lines that log=true prints.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "maingo/options.hpp"
#include "maingo/result.hpp"
#include "model/problem.hpp"
#include "util/solve_log.hpp"

namespace maingo::detail {

using LineWriter = std::function<void(const std::string&)>;

// Returns the gap as Result::gap defines it.
double relative_gap(double objective, double bound);

// A line without a remark is temporary, and ends in a carriage return to mark that.
class ProgressLog final : public SolveLog {
 public:
  // Writes the size of the model.
  ProgressLog(const Problem& problem, const Options& options, const LineWriter& write_line);

  void presolved(ModelSize size) override;
  void progress(const Progress& state, std::string_view finder) override;
  void root_stage(const Progress& state, std::string_view stage) override;
  void close(const Result& result);

 private:
  template <class State>
  void write_row(const State& state, const std::string& open_nodes, const std::string& remark);

  const LineWriter& write_line_;
  double abs_gap_;
  ModelSize size_;
  bool has_rows_ = false;
};

// Returns the characters to write for a line. On a terminal, the next line overwrites a temporary one.
std::string log_output(std::string line, bool is_terminal);

void write_to_standard_output(const std::string& line);

}  // namespace maingo::detail
