#include "deal.hpp"

#include <algorithm>
#include <exception>
#include <stdexcept>

namespace sonodrop {

void Deal::for_hand_of(int rank, const std::function<void(std::size_t)>& visit) const {
  for (std::size_t item = rank; item < count_; item += comm_.size()) visit(item);
}

void Deal::work_through(const std::function<void(std::size_t)>& work) const {
  std::size_t reached = 0;
  std::exception_ptr failure;
  try {
    for_hand_of(comm_.rank(), [&](std::size_t item) { work(reached = item); });
    reached = count_;
  } catch (...) {
    failure = std::current_exception();
  }
  const auto first = static_cast<std::size_t>(-comm_.max(-static_cast<double>(reached)));
  if (first == count_) return;
  comm_.together([&] {
    if (reached == first) std::rethrow_exception(failure);
  });
}

std::vector<double> Deal::collect(std::span<const double> own,
                                  const std::function<std::size_t(std::size_t)>& length_of) const {
  std::vector<double> by_rank = comm_.concatenate(own);
  std::vector<std::size_t> starts{0};
  starts.reserve(count_ + 1);
  for (std::size_t item = 0; item < count_; ++item) {
    starts.push_back(starts.back() + length_of(item));
  }
  if (starts.back() != by_rank.size()) throw std::logic_error("dealt items have other lengths");
  if (comm_.size() == 1) return by_rank;

  std::vector<double> all(by_rank.size());
  const double* next = by_rank.data();
  for (int rank = 0; rank < comm_.size(); ++rank) {
    for_hand_of(rank, [&](std::size_t item) {
      const std::size_t length = starts[item + 1] - starts[item];
      std::copy_n(next, length, all.data() + starts[item]);
      next += length;
    });
  }
  return all;
}

}  // namespace sonodrop
