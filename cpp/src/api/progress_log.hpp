// The lines that log=true prints.
#pragma once

#include <functional>
#include <string>

#include "maingo/options.hpp"
#include "maingo/result.hpp"
#include "model/problem.hpp"

namespace maingo::detail {

using LineWriter = std::function<void(const std::string&)>;

// As Result::gap.
double relative_gap(double objective, double bound);

std::string progress_heading(const Problem& problem);
// One that brings no better point is passing, which it marks by ending in a carriage return.
std::string progress_line(const Progress& progress);
std::string closing_line(const Result& result);

// The characters to write for a line. On a terminal, the next line overwrites one that is passing.
std::string log_output(std::string line, bool is_terminal);

void write_to_standard_output(const std::string& line);

}  // namespace maingo::detail
