#pragma once

#include <algorithm>
#include <cmath>
#include <rotgpe/core/function_ref.hpp>
#include <rotgpe/io/hdf5/structures.hpp>

namespace rotgpe::detail::hdf5 {

/// The version 2 B-tree in which HDF5 looks up the names of a group's links. It is a root over about sqrt(n)
/// leaves that are never split, so a new link changes one leaf and the root.
class NameTree {
 public:
  struct Record {
    std::uint32_t hash;  ///< lookup3 of the name
    std::string name;
    Bytes heap_id;

    bool operator<(const Record& other) const {
      return hash != other.hash ? hash < other.hash : name < other.name;
    }
  };

  /// Puts a structure at a new place with room for `size` bytes.
  using Store = FunctionRef<Address(const Bytes& structure, std::size_t size)>;

  NameTree() = default;

  explicit NameTree(std::vector<Record> records) : count_(records.size()) {
    std::sort(records.begin(), records.end());
    constexpr std::size_t least_leaf = 32;
    const auto per_leaf = std::max(least_leaf, static_cast<std::size_t>(std::sqrt(count_)) + 1);
    node_bytes_ = frame_bytes + 2 * record_bytes * (per_leaf + 1);  // a child takes less than a record
    for (Record& record : records) {
      if (leaves_.back().records.size() < per_leaf || &record == &records.back()) {
        leaves_.back().records.push_back(std::move(record));
      } else {
        separators_.push_back(std::move(record));
        leaves_.emplace_back();
      }
    }
  }

  /// The most room that store() takes after one insert().
  [[nodiscard]] std::size_t bytes_per_insertion() const { return 2 * node_bytes_ + header_bytes; }

  /// False if its leaf is full.
  [[nodiscard]] bool insert(const Record& record) {
    const auto after = std::upper_bound(separators_.begin(), separators_.end(), record);
    Leaf& leaf = leaves_[slot(after - separators_.begin())];
    if (leaf.records.size() == most_in_leaf()) return false;
    leaf.records.insert(std::upper_bound(leaf.records.begin(), leaf.records.end(), record), record);
    leaf.address = no_address;
    ++count_;
    return true;
  }

  /// Stores the nodes that are new or have changed, and returns the address of the tree's header.
  Address store(Store put) {
    const std::size_t count_width = most_in_leaf() < 256 ? 1 : 2;
    Bytes children;
    for (Leaf& leaf : leaves_) {
      if (leaf.address == no_address) leaf.address = put(node("BTLF", leaf.records, ""), node_bytes_);
      children += encoded(leaf.address, 8) + encoded(leaf.records.size(), count_width);
    }
    const bool deep = !separators_.empty();
    const Address root = deep ? put(node("BTIN", separators_, children), node_bytes_) : leaves_[0].address;
    const Bytes split_and_merge_percent{100, 40};
    return put(
        with_checksum("BTHD" + version_and_type() + encoded(node_bytes_, 4) + encoded(record_bytes, 2) +
                      encoded(deep ? 1 : 0, 2) + split_and_merge_percent + encoded(root, 8) +
                      encoded(deep ? separators_.size() : count_, 2) + encoded(count_, 8)),
        header_bytes);
  }

 private:
  struct Leaf {
    std::vector<Record> records;
    Address address = no_address;
  };

  static constexpr std::size_t header_bytes = 38;
  static constexpr std::size_t frame_bytes = 10;  // a node's signature, version, type and checksum
  static constexpr std::size_t record_bytes = 4 + FractalHeap::id_bytes;

  static Bytes version_and_type() { return {0, 5}; }

  static Bytes node(const char* signature, const std::vector<Record>& records, const Bytes& children) {
    Bytes bytes = signature + version_and_type();
    for (const Record& record : records) bytes += encoded(record.hash, 4) + record.heap_id;
    return with_checksum(bytes + children);
  }

  [[nodiscard]] std::size_t most_in_leaf() const { return (node_bytes_ - frame_bytes) / record_bytes; }

  std::size_t count_ = 0;
  std::size_t node_bytes_ = 0;
  std::vector<Record> separators_;  // between the leaves
  std::vector<Leaf> leaves_ = std::vector<Leaf>(1);
};

}  // namespace rotgpe::detail::hdf5
