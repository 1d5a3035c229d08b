#include "sonodrop/core/communicator.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

TEST(Communicator, SharesJoinIntoTheWhole) {
  const Communicator comm = Communicator::world();
  for (const std::size_t count : {0, 1, 5, 16}) {
    std::vector<double> whole(count);
    std::iota(whole.begin(), whole.end(), 0);
    const Communicator::Range mine = comm.share(count);
    EXPECT_EQ(comm.concatenate(std::span(whole).subspan(mine.begin, mine.end - mine.begin)), whole);
  }
}

TEST(Communicator, AnExchangeDeliversInRankOrder) {
  const Communicator comm = Communicator::world();
  std::vector<std::vector<double>> outgoing;
  std::vector<double> expected;
  for (int rank = 0; rank < comm.size(); ++rank) {
    outgoing.emplace_back(rank + 1, comm.rank());
    expected.insert(expected.end(), comm.rank() + 1, rank);
  }
  EXPECT_EQ(comm.exchange(outgoing), expected);
}

TEST(Communicator, AnErrorOnOneRankReachesAll) {
  const Communicator comm = Communicator::world();
  const bool is_last = comm.rank() == comm.size() - 1;
  EXPECT_THROW(comm.together([&] {
    if (is_last) throw RunError("lost");
  }),
               RunError);
  try {
    comm.together([&] {
      if (is_last) throw InputError("time.end", "is negative");
    });
    ADD_FAILURE() << "nothing was thrown";
  } catch (const InputError& error) {
    EXPECT_EQ(error.key(), "time.end");
    EXPECT_STREQ(error.what(), "time.end: is negative");
  }
}

}  // namespace
}  // namespace sonodrop
