#include "parallel/root_scouts.hpp"

#include <algorithm>
#include <atomic>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "search/search.hpp"

namespace maingo::detail {
namespace {

// Each holds factors of the model's size, and further ones would find the same points.
constexpr std::size_t kMaxScouts = 7;

class Scout {
 public:
  Scout(WorkerPool& workers, std::size_t k, const std::atomic<std::int64_t>& root_work)
      : workers_(workers), root_work_(root_work), member_(workers.new_member(k)) {
    member_->options.should_stop = [this] { return is_over(); };
  }

  void run(bool lifts) {
    const SearchContext& context = member_->worker.context();
    context.heuristics.local_search.skip_plain_guesses();
    search_ = std::make_unique<Search>(context, ColumnMap(context.relaxed, lifts));
    for (std::uint64_t known = member_->incumbent.improvements(); !is_over() && search_->scout();) {
      if (member_->incumbent.improvements() == known) continue;
      known = member_->incumbent.improvements();
      findings_.push_back(
          {work(), member_->incumbent.model_point(), member_->watch.statistics().last_finder()});
    }
  }

  // A stop makes the result depend on the clock in any case.
  void report() {
    const auto last = std::ranges::find_if(findings_.rbegin(), findings_.rend(), [&](const Finding& finding) {
      return finding.work <= root_work_ || workers_.is_stopped();
    });
    if (last != findings_.rend()) workers_.offer(last->point, last->finder);
  }

 private:
  struct Finding {
    std::int64_t work;
    std::vector<double> point;
    std::string_view finder;
  };

  std::int64_t work() const { return search_ ? search_->total_work() : 0; }
  bool is_over() const { return workers_.is_stopped() || work() > root_work_; }

  WorkerPool& workers_;
  const std::atomic<std::int64_t>& root_work_;
  std::unique_ptr<WorkerPool::Member> member_;
  std::unique_ptr<Search> search_;
  std::vector<Finding> findings_;
};

}  // namespace

void scout_beside_root(WorkerPool& workers, bool lifts, const std::function<std::int64_t()>& bound_root) {
  std::atomic<std::int64_t> root_work = kUnlimitedWork;
  std::vector<std::unique_ptr<Scout>> scouts;
  for (std::size_t k = 1; k < workers.capacity() && k <= kMaxScouts; ++k)
    scouts.push_back(std::make_unique<Scout>(workers, k, root_work));
  workers.relay_root_reports(true);
  workers.run(scouts.size() + 1, [&](std::size_t k) {
    if (k == 0) {
      root_work = bound_root();
    } else {
      scouts[k - 1]->run(lifts);
    }
  });
  workers.relay_root_reports(false);
  for (const auto& scout : scouts) scout->report();
}

}  // namespace maingo::detail
