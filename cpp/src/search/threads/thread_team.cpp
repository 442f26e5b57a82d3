#include "search/threads/thread_team.hpp"

#include <chrono>

namespace maingo::detail {
namespace {

constexpr std::chrono::milliseconds kPollInterval{5};

}  // namespace

ThreadTeam::~ThreadTeam() {
  {
    const std::lock_guard lock(mutex_);
    job_ = nullptr;
    ++round_;
  }
  begun_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadTeam::run(std::size_t count, const Job& job, const std::function<void()>& while_waiting) {
  while (threads_.size() + 1 < count)
    threads_.emplace_back(&ThreadTeam::serve, this, threads_.size() + 1, round_);
  std::unique_lock lock(mutex_);
  job_ = &job;
  count_ = count;
  busy_ = count - 1;
  ++round_;
  lock.unlock();
  begun_.notify_all();
  job(0);
  lock.lock();
  while (!ended_.wait_for(lock, kPollInterval, [this] { return busy_ == 0; })) {
    lock.unlock();
    while_waiting();
    lock.lock();
  }
}

void ThreadTeam::serve(std::size_t k, std::uint64_t last_round) {
  std::unique_lock lock(mutex_);
  while (true) {
    begun_.wait(lock, [&] { return round_ != last_round; });
    last_round = round_;
    if (job_ == nullptr) return;
    if (k >= count_) continue;
    const Job& job = *job_;
    lock.unlock();
    job(k);
    lock.lock();
    if (--busy_ == 0) ended_.notify_one();
  }
}

}  // namespace maingo::detail
