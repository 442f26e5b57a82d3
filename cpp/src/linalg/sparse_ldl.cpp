#include "linalg/sparse_ldl.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "linalg/eigen.hpp"

// These must follow the settings of linalg/eigen.hpp.
#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>

namespace maingo::detail {
namespace {

using EigenSparse = Eigen::SparseMatrix<double, Eigen::ColMajor, std::int32_t>;

// The matrix is permuted here, once, so that Eigen need not copy it for each factorisation.
class EigenLdl
    : public Eigen::SimplicialLDLT<EigenSparse, Eigen::Upper, Eigen::NaturalOrdering<std::int32_t>> {
 public:
  const EigenSparse& strict_lower() const { return m_matrix; }
  std::span<const double> pivots() const { return {m_diag.data(), static_cast<std::size_t>(m_diag.size())}; }
};

// Gives `upper` the pattern of the matrix's upper triangle, with row i moved to position[i]. The diagonal
// element ends each column. Returns where each of the other elements goes.
std::vector<std::int32_t> lay_out(const SymmetricMatrix& matrix, std::span<const std::int32_t> position,
                                  EigenSparse& upper) {
  const auto order = static_cast<std::int32_t>(matrix.order());
  const std::size_t count = matrix.values.size();
  const auto row_of = [&](std::size_t k) {
    return std::min(position[matrix.rows[k]], position[matrix.columns[k]]);
  };
  const auto column_of = [&](std::size_t k) {
    return std::max(position[matrix.rows[k]], position[matrix.columns[k]]);
  };
  // Eigen expects the rows of a column to ascend, so the elements are placed in the order of their rows.
  std::vector<std::int32_t> next(order + 1);
  for (std::size_t k = 0; k < count; ++k) ++next[row_of(k) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<std::int32_t> by_rows(count);
  for (std::size_t k = 0; k < count; ++k) by_rows[next[row_of(k)]++] = static_cast<std::int32_t>(k);

  upper.resize(order, order);
  upper.resizeNonZeros(static_cast<Eigen::Index>(count) + order);
  const std::span start(upper.outerIndexPtr(), order + 1);
  for (std::size_t k = 0; k < count; ++k) ++start[column_of(k) + 1];
  for (std::int32_t j = 0; j < order; ++j) {
    start[j + 1] += start[j] + 1;
    upper.innerIndexPtr()[start[j + 1] - 1] = j;
  }
  std::ranges::copy(start, next.begin());
  std::vector<std::int32_t> slots(count);
  for (const std::int32_t k : by_rows) {
    slots[k] = next[column_of(k)]++;
    upper.innerIndexPtr()[slots[k]] = row_of(k);
  }
  upper.coeffs().setOnes();
  return slots;
}

}  // namespace

struct SparseLdl::Factors {
  std::vector<std::int32_t> order;
  std::vector<std::int32_t> slots;
  std::vector<double> permuted;
  EigenSparse upper;
  EigenLdl ldl;
};

SparseLdl::SparseLdl() = default;
SparseLdl::~SparseLdl() = default;

bool SparseLdl::analyze(const SymmetricMatrix& matrix, double max_multiplications,
                        const std::function<bool()>& should_stop) {
  const auto is_stopped = [&] { return should_stop && should_stop(); };
  factors_ = std::make_unique<Factors>();
  Factors& factors = *factors_;
  std::vector<std::int32_t> position(matrix.order());
  std::iota(position.begin(), position.end(), 0);
  lay_out(matrix, position, factors.upper);
  if (is_stopped()) return false;
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, std::int32_t> permutation;
  if (!position.empty())
    Eigen::AMDOrdering<std::int32_t>()(factors.upper.selfadjointView<Eigen::Upper>(), permutation);
  if (is_stopped()) return false;
  factors.order.assign(permutation.indices().begin(), permutation.indices().end());
  for (std::int32_t step = 0; step < std::ssize(position); ++step) position[factors.order[step]] = step;
  factors.slots = lay_out(matrix, position, factors.upper);
  if (is_stopped() || !count_fill(max_multiplications) || is_stopped()) return false;
  factors.ldl.analyzePattern(factors.upper);
  factors.permuted.resize(matrix.order());
  return true;
}

// Eigen's own analysis cannot give up, and would allocate a factor of any size. Row k of L holds the nodes on
// the paths up the elimination tree from the elements of row k of A (Liu, 1990).
bool SparseLdl::count_fill(double max_multiplications) {
  const EigenSparse& upper = factors_->upper;
  const auto order = static_cast<std::int32_t>(upper.cols());
  std::vector<std::int32_t> parent(order, -1);
  std::vector<std::int32_t> last_row(order, -1);
  std::vector<std::int32_t> lengths(order);
  multiplications_ = nonzeros_ = 0;
  for (std::int32_t k = 0; k < order; ++k) {
    last_row[k] = k;
    for (EigenSparse::InnerIterator element(upper, k); element; ++element) {
      for (std::int32_t i = element.index(); std::exchange(last_row[i], k) != k; i = parent[i]) {
        if (parent[i] < 0) parent[i] = k;
        multiplications_ += ++lengths[i];
        ++nonzeros_;
      }
    }
    if (static_cast<double>(multiplications_) > max_multiplications) return false;
  }
  return true;
}

bool SparseLdl::factor(const SymmetricMatrix& matrix, std::span<const double> shift) {
  Factors& factors = *factors_;
  double* const values = factors.upper.valuePtr();
  for (std::size_t k = 0; k < factors.slots.size(); ++k) values[factors.slots[k]] = matrix.values[k];
  for (std::size_t step = 0; step < factors.order.size(); ++step) {
    const std::int32_t i = factors.order[step];
    values[factors.upper.outerIndexPtr()[step + 1] - 1] = matrix.diagonal[i] + shift[i];
  }
  factors.ldl.factorize(factors.upper);
  return factors.ldl.info() == Eigen::Success;
}

void SparseLdl::solve(std::span<double> b) {
  Factors& factors = *factors_;
  const EigenSparse& lower = factors.ldl.strict_lower();
  const auto pivots = factors.ldl.pivots();
  Eigen::Map<Eigen::VectorXd> x(factors.permuted.data(), std::ssize(b));
  for (std::size_t step = 0; step < b.size(); ++step) factors.permuted[step] = b[factors.order[step]];
  if (nonzeros_ > 0) lower.triangularView<Eigen::UnitLower>().solveInPlace(x);
  for (std::size_t step = 0; step < b.size(); ++step) factors.permuted[step] /= pivots[step];
  if (nonzeros_ > 0) lower.transpose().triangularView<Eigen::UnitUpper>().solveInPlace(x);
  for (std::size_t step = 0; step < b.size(); ++step) b[factors.order[step]] = factors.permuted[step];
}

std::span<const std::int32_t> SparseLdl::elimination_order() const { return factors_->order; }

std::span<const double> SparseLdl::pivots() const { return factors_->ldl.pivots(); }

SparseRow SparseLdl::column(std::size_t step) const {
  const EigenSparse& lower = factors_->ldl.strict_lower();
  const std::int32_t first = lower.outerIndexPtr()[step];
  const auto count = static_cast<std::size_t>(lower.outerIndexPtr()[step + 1] - first);
  return {{lower.innerIndexPtr() + first, count}, {lower.valuePtr() + first, count}};
}

}  // namespace maingo::detail
