#include <cstdlib>
#include <new>

#include "harness.hpp"
#include "maingo/maingo.hpp"

using namespace maingo;

namespace {

thread_local std::int64_t allocations = 0;

std::int64_t allocations_of(const Model& model, Options options, std::int64_t nodes) {
  options.node_limit = nodes;
  const std::int64_t before = allocations;
  CHECK(model.solve(options).status == Status::node_limit);
  return allocations - before;
}

}  // namespace

void* operator new(std::size_t size) {
  ++allocations;
  void* memory = std::malloc(size + 1);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

// Buffers still grow now and then, geometrically.
TEST(the_node_loop_does_not_allocate) {
  Model model;
  std::vector<Expr> x;
  for (int j = 0; j < 9; ++j)
    x.push_back(j < 2 ? model.integer(std::to_string(j), -5, 5) : model.continuous(std::to_string(j), -5, 5));
  Expr objective = 0;
  for (int j = 0; j < 9; ++j)
    objective += sin(3 * x[j] * x[(j + 1) % 9] + j) * tanh(x[(j + 2) % 9] - x[(j + 4) % 9]);
  model.constrain(x[0] * x[3] + exp(x[4]) <= 3);
  model.minimize(objective + 0.1 * x[2] * x[5]);
  for (const Switch lifting : {Switch::on, Switch::off}) {
    Options options;
    options.lifting = lifting;
    options.presolve = false;            // or the tree would start searches for its structures
    allocations_of(model, options, 10);  // the functions are made at first use
    const std::int64_t extra = allocations_of(model, options, 6000) - allocations_of(model, options, 2000);
    CHECK(extra < 40, lifting == Switch::on, extra);
  }
}
