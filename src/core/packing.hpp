#pragma once

// Turns values into doubles and back, for messages and for checkpoints. A type takes part by naming
// its members once, in `void visit(auto& io) { io("a", a)("b", b); }`, or in a free function
// `visit_members(auto& io, Type&)`.

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/deal.hpp"
#include "sonodrop/core/communicator.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

class Packing {
 public:
  struct Column {
    std::vector<double> values;
    std::size_t next = 0;  ///< to be read
  };
  using Columns = std::map<std::string, Column>;
  using Fetch = std::function<std::vector<double>(const std::string& name)>;

  /// A message has one column, and ignores the names.
  static Packing message_writer() { return {false, false, {}}; }
  static Packing message_reader(std::vector<double> message) {
    Packing reader(true, false, {});
    reader.column_->values = std::move(message);
    return reader;
  }

  /// A record has a column for each member, such as "droplets/centre". Each holds that member of
  /// every element in turn. The lengths of a list "a" are in "a_size".
  static Packing record_writer() { return {false, true, {}}; }
  static Packing record_reader(Fetch fetch) { return {true, true, std::move(fetch)}; }

  Packing(Packing&&) = default;

  template <class T>
  Packing& operator()(std::string_view name, T& value) {
    within(path_.empty() ? "" : "/", name, [&] { transfer(value); });
    return *this;
  }

  [[nodiscard]] bool is_reading() const { return is_reading_; }
  [[nodiscard]] Columns& columns() { return columns_; }
  [[nodiscard]] std::vector<double>& message() { return columns_[""].values; }

  /// Throws RunError unless everything that was fetched has been read.
  void require_exhausted() const {
    for (const auto& [name, column] : columns_) {
      if (column.next == column.values.size()) continue;
      throw RunError("the stored " + (name.empty() ? "state" : name) + " has another layout");
    }
  }

 private:
  Packing(bool is_reading, bool is_named, Fetch fetch)
      : is_reading_(is_reading), is_named_(is_named), fetch_(std::move(fetch)) {
    if (!is_named) column_ = &columns_[""];
  }

  void within(std::string_view separator, std::string_view name, const auto& work) {
    if (!is_named_) return work();
    const std::size_t length = path_.size();
    path_.append(separator).append(name);
    work();
    path_.resize(length);
  }

  Column& column() {
    if (!is_named_) return *column_;
    const auto [entry, is_new] = columns_.try_emplace(path_);
    if (is_new && is_reading_) entry->second.values = fetch_(path_);
    return entry->second;
  }

  void transfer_numbers(double* numbers, std::size_t count) {
    Column& own = column();
    if (!is_reading_) {
      own.values.insert(own.values.end(), numbers, numbers + count);
      return;
    }
    if (count > own.values.size() - own.next) throw RunError("a stored state ends too early");
    std::copy_n(own.values.data() + std::exchange(own.next, own.next + count), count, numbers);
  }

  std::size_t transfer_size(std::size_t size) {
    constexpr double kLongestList = 1e9;
    auto number = static_cast<double>(size);
    within("", "_size", [&] { transfer_numbers(&number, 1); });
    if (!(number >= 0 && number <= kLongestList)) throw RunError("a stored length is impossible");
    return static_cast<std::size_t>(number);
  }

  template <class T>
  void transfer(T& value) {
    if constexpr (std::is_enum_v<T>) {
      auto number = static_cast<int>(value);
      transfer(number);
      value = static_cast<T>(number);
    } else if constexpr (std::is_arithmetic_v<T>) {
      auto number = static_cast<double>(value);
      transfer_numbers(&number, 1);
      value = static_cast<T>(number);
    } else if constexpr (requires { value.cols(); }) {  // a dense matrix, stored by columns
      const std::size_t rows = transfer_size(value.rows());
      value.resize(rows, transfer_size(value.cols()));
      transfer_numbers(value.data(), value.size());
    } else if constexpr (requires { value.visit(*this); }) {
      value.visit(*this);
    } else {
      visit_members(*this, value);
    }
  }

  template <class T, std::size_t N>
  void transfer(std::array<T, N>& values) {
    for (T& value : values) transfer(value);
  }

  template <class T>
  void transfer(std::vector<T>& values) {
    values.resize(transfer_size(values.size()));
    if constexpr (std::is_same_v<T, double>) {
      transfer_numbers(values.data(), values.size());
    } else {
      for (T& value : values) transfer(value);
    }
  }

  void transfer(Vec3& v) {
    for (int axis = 0; axis < 3; ++axis) transfer(v[axis]);
  }

  bool is_reading_;
  bool is_named_;
  Fetch fetch_;
  Columns columns_;
  Column* column_ = nullptr;  ///< a message's only one
  std::string path_;
};

/// Collective. Completes a list of which each rank holds the items that `Deal` gives it.
/// `visit(io, item)` names the members that travel.
void share_hands(const Communicator& comm, auto& items, const auto& visit) {
  if (comm.size() == 1) return;
  const Deal deal(comm, items.size());
  Packing writer = Packing::message_writer();
  deal.for_hand_of(comm.rank(), [&](std::size_t i) { visit(writer, items[i]); });
  Packing reader = Packing::message_reader(comm.concatenate(writer.message()));
  for (int rank = 0; rank < comm.size(); ++rank) {
    deal.for_hand_of(rank, [&](std::size_t i) { visit(reader, items[i]); });
  }
}

/// The same, for whole items.
void share_hands(const Communicator& comm, auto& items) {
  share_hands(comm, items, [](Packing& io, auto& item) { io("", item); });
}

/// Collective. Gives every rank compute(0), ..., compute(count - 1), each evaluated on one rank.
template <class Compute>
auto share_out(const Communicator& comm, std::size_t count, const Compute& compute) {
  std::vector<std::invoke_result_t<Compute, std::size_t>> results(count);
  Deal(comm, count).work_through([&](std::size_t i) { results[i] = compute(i); });
  share_hands(comm, results);
  return results;
}

}  // namespace sonodrop
