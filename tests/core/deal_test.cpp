#include "core/deal.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <random>
#include <stdexcept>
#include <string>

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

TEST(Deal, RefusesValuesOfAnotherLength) {
  EXPECT_THROW(static_cast<void>(Deal(Communicator::world(), 4).collect({}, 1)), std::logic_error);
}

}  // namespace
}  // namespace sonodrop
