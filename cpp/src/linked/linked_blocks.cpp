#include "linked/linked_blocks.hpp"

#include <algorithm>
#include <exception>
#include <utility>

namespace maingo::detail {

LinkedBlocks::LinkedBlocks(const BlockSource& source, const LinkStructure& structure, const Options& options,
                           StopWatch& watch, std::size_t threads, Team team)
    : links_(structure.links),
      epigraph_(structure.epigraph),
      watch_(watch),
      team_(std::move(team)),
      threads_(threads),
      blocks_(structure.blocks.size()) {
  block_options_.instruction_set = options.instruction_set;
  block_options_.feasibility_tol = options.feasibility_tol;
  for (BlockThread& thread : threads_) thread.should_stop = [this] { return must_stop_.load(); };
  threads_.front().should_stop = [this] { return poll(); };
  std::atomic<bool> are_searchable = true;
  is_searchable_ = for_each([&](std::size_t k, BlockThread& /*thread*/) {
                     if (!are_searchable) return;
                     blocks_[k] =
                         std::make_unique<BlockProblem>(source, links_, structure.blocks[k], block_options_);
                     if (!blocks_[k]->is_searchable()) are_searchable = false;
                   }) &&
                   are_searchable;
}

bool LinkedBlocks::poll() {
  if (!must_stop_ && watch_.should_stop()) must_stop_ = true;
  return must_stop_;
}

bool LinkedBlocks::for_each(const std::function<void(std::size_t, BlockThread&)>& job) {
  std::atomic<std::size_t> next = 0;
  std::vector<std::exception_ptr> failures(threads_.size());
  const auto guarded = [&](std::size_t thread, const auto& step) {
    try {
      step();
    } catch (...) {
      failures[thread] = std::current_exception();
      must_stop_ = true;
    }
  };
  const auto take_blocks = [&](std::size_t thread) {
    guarded(thread, [&] {
      for (std::size_t k = next++; k < blocks_.size() && !threads_[thread].should_stop(); k = next++)
        job(k, threads_[thread]);
    });
  };
  if (threads_.size() == 1) {
    take_blocks(0);
  } else {
    team_(take_blocks, [&] { guarded(0, [&] { poll(); }); });
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
  return !must_stop_;
}

std::int64_t LinkedBlocks::work() const {
  std::int64_t sum = 0;
  for (const auto& block : blocks_) sum += block->work();
  return sum;
}

}  // namespace maingo::detail
