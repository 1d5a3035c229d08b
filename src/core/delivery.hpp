#pragma once

#include <map>
#include <span>
#include <type_traits>
#include <vector>

#include "core/packing.hpp"

namespace sonodrop {

/// Collective. Gives this rank compute(i) for each item i that it wants, in the order of `wanted`,
/// which has no repeats. Each is evaluated once, on the rank that `Deal` gives it to. Unlike
/// share_out, it sends nothing that is not asked for.
template <class Compute>
auto deliver(const Communicator& comm, std::span<const std::size_t> wanted,
             const Compute& compute) {
  using Item = std::decay_t<std::invoke_result_t<Compute, std::size_t>>;
  std::vector<Item> items(wanted.size());
  if (comm.size() == 1) {
    for (std::size_t n = 0; n < wanted.size(); ++n) items[n] = compute(wanted[n]);
    return items;
  }

  std::vector<std::vector<double>> requests(comm.size());
  for (std::size_t n = 0; n < wanted.size(); ++n) {
    std::vector<double>& request = requests[Deal::rank_of(comm, wanted[n])];
    request.insert(request.end(), {static_cast<double>(wanted[n]), static_cast<double>(comm.rank()),
                                   static_cast<double>(n)});
  }
  const std::vector<double> asked = comm.exchange(requests);
  std::map<std::size_t, std::vector<std::size_t>> askers;  // by item, where in `asked` they are
  for (std::size_t at = 0; at < asked.size(); at += 3) {
    askers[static_cast<std::size_t>(asked[at])].push_back(at);
  }

  std::vector<std::vector<double>> replies(comm.size());
  comm.together([&] {
    for (const auto& [index, places] : askers) {
      Item item = compute(index);
      Packing writer = Packing::message_writer();
      const std::vector<double>& packed = writer("", item).message();
      for (const std::size_t at : places) {
        std::vector<double>& reply = replies[static_cast<std::size_t>(asked[at + 1])];
        reply.push_back(asked[at + 2]);
        reply.insert(reply.end(), packed.begin(), packed.end());
      }
    }
  });
  Packing reader = Packing::message_reader(comm.exchange(replies));
  for (std::size_t count = 0; count < items.size(); ++count) {
    double place = 0;
    reader("", place);
    reader("", items[static_cast<std::size_t>(place)]);
  }
  return items;
}

}  // namespace sonodrop
