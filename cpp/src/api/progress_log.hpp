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
std::string progress_line(const Progress& progress);
std::string closing_line(const Result& result);

}  // namespace maingo::detail
