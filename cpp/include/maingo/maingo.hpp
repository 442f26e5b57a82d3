// The whole public interface.
#pragma once

#include "maingo/constraint.hpp"
#include "maingo/errors.hpp"
#include "maingo/expr.hpp"
#include "maingo/external.hpp"
#include "maingo/functions.hpp"
#include "maingo/local_result.hpp"
#include "maingo/lp_solver.hpp"
#include "maingo/model.hpp"
#include "maingo/nlp_solver.hpp"
#include "maingo/numbers.hpp"
#include "maingo/option_table.hpp"
#include "maingo/options.hpp"
#include "maingo/result.hpp"
#include "maingo/status.hpp"
#include "maingo/thermo.hpp"
#include "maingo/variable.hpp"
