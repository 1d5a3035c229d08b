#include "core/deal.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <random>
#include <stdexcept>
#include <string>

#include "core/delivery.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

TEST(Deal, CollectsItemsOfAnyLengthInTheirOrder) {
  std::mt19937 random(3);
  for (const std::size_t count : {0, 1, 2, 5, 16, 31}) {
    std::vector<std::size_t> starts{0};
    while (starts.size() <= count) starts.push_back(starts.back() + random() % 4);
    std::vector<double> whole(starts.back());
    std::iota(whole.begin(), whole.end(), 0);

    const Deal deal(Communicator::world(), count);
    std::vector<double> own;
    deal.work_through([&](std::size_t item) {
      own.insert(own.end(), whole.begin() + starts[item], whole.begin() + starts[item + 1]);
    });
    EXPECT_EQ(deal.collect(own, [&](std::size_t i) { return starts[i + 1] - starts[i]; }), whole);
  }
}

TEST(Deal, GivesEachRankAnEvenPartOfEveryGroup) {
  const Communicator comm = Communicator::world();
  constexpr std::size_t kGroup = 24;
  std::vector<std::size_t> taken(3);
  Deal(comm, 3 * kGroup).work_through([&](std::size_t item) { ++taken[item / kGroup]; });
  EXPECT_EQ(taken, std::vector<std::size_t>(3, kGroup / comm.size()));
}

TEST(Deal, EveryRankThrowsTheErrorOfTheFirstItemThatFails) {
  const Deal deal(Communicator::world(), 9);
  for (std::size_t first = 0; first < 9; ++first) {
    try {
      deal.work_through([first](std::size_t item) {
        if (item >= first) throw InputError("droplet." + std::to_string(item), "is wrong");
      });
      ADD_FAILURE() << "nothing was thrown";
    } catch (const InputError& error) {
      EXPECT_EQ(error.key(), "droplet." + std::to_string(first));
    }
  }
}

TEST(Deliver, GivesEachRankWhatItWantsAndComputesNothingElse) {
  const Communicator comm = Communicator::world();
  const auto rank = static_cast<std::size_t>(comm.rank());
  const std::vector<std::size_t> wanted =
      rank == 1 ? std::vector<std::size_t>{} : std::vector<std::size_t>{9, rank, 5};
  std::vector<double> computed(10);
  const auto items = deliver(comm, wanted, [&](std::size_t i) {
    EXPECT_EQ(Deal::rank_of(comm, i), comm.rank());
    ++computed[i];
    return std::vector<double>(i, 0.5 * i);
  });
  ASSERT_EQ(items.size(), wanted.size());
  for (std::size_t n = 0; n < wanted.size(); ++n) {
    EXPECT_EQ(items[n], std::vector<double>(wanted[n], 0.5 * wanted[n]));
  }
  comm.sum(computed);
  for (int i = 0; i < 10; ++i) {
    EXPECT_EQ(computed[i], i == 9 || i == 5 || (i != 1 && i < comm.size()) ? 1 : 0) << i;
  }
}

TEST(Deal, RefusesValuesOfAnotherLength) {
  EXPECT_THROW(static_cast<void>(Deal(Communicator::world(), 4).collect({}, 1)), std::logic_error);
}

}  // namespace
}  // namespace sonodrop
