#pragma once

#include <rotgpe/io/atomic_file.hpp>
#include <rotgpe/io/file_stamp.hpp>
#include <rotgpe/io/hdf5/name_tree.hpp>
#include <rotgpe/io/hdf5/series_reader.hpp>

namespace rotgpe::detail::hdf5 {

/// Writes the index of a series, with room for more snapshots. libhdf5 would either write all of it for each
/// one, or change structures that a reader or a kill could catch half done. Here a snapshot goes into unused
/// room, with new copies of the few structures that lead to it; then one write of the 48-byte superblock
/// switches to the new root group. A reader keeps the series as it was when it opened the file.
template <RealScalar T>
class GrowingIndex {
 public:
  /// `head` is an Image with all but `time`, `identities` and `snapshots`. The file is replaced atomically.
  GrowingIndex(const SeriesFiles& files, Bytes head, const SeriesEntries<T>& entries, std::size_t room)
      : path_(files.index()),
        head_(std::move(head)),
        root_messages_(root_messages(head_)),
        end_(head_.size()),
        count_(entries.times.size()) {
    const std::size_t capacity = count_ + room;
    times_ = make_column(entries.times, capacity);
    identities_ = make_column(entries.identities, capacity);
    // All links are in the heap from the start, but only those in the tree count.
    FractalHeap heap;
    for (Index number = 0; slot(number) < capacity; ++number) {
      const std::string name = SeriesFiles::key(number);
      links_.push_back({lookup3(name), name, heap.add(external_link(name, files.link(number)))});
    }
    heap_ = end_;
    put(heap.at(heap_));
    tree_ = NameTree({links_.begin(), links_.begin() + std::ssize(entries.times)});
    const Address tree = store_tree();
    const Address first_header = end_;
    const Address root = store_root(tree);
    // The size never changes, since libhdf5 asks for it before it reads the superblock.
    size_ = end_ + room * (tree_.bytes_per_insertion() + end_ - first_header);

    AtomicFile file(path_);
    file.resize(static_cast<Index>(size_));
    pending_.emplace_back(0, head_);
    pending_.emplace_back(0, superblock(head_, size_, root));
    flush(file);
    file.commit();
    stamp_ = FileStamp(path_);
  }

  [[nodiscard]] bool is_as_written() const { return FileStamp(path_) == stamp_; }

  /// False if there is no room. After that, or after an exception, the file is valid but this object is not.
  [[nodiscard]] bool append(T time, std::int64_t identity) {
    if (count_ == links_.size() || !tree_.insert(links_[count_])) return false;
    ++count_;
    extend(times_, native_bytes(time));
    extend(identities_, native_bytes(identity));
    const Address root = store_root(store_tree());
    {
      const OutputFile file(path_, 0, path_);
      flush(file);
      file.sync();
      file.write(0, superblock(head_, size_, root));
      file.sync();
    }
    stamp_ = FileStamp(path_);
    return true;
  }

 private:
  struct Column {
    Bytes datatype;
    Address address = no_address;
    std::size_t bytes = 0;
    std::uint32_t checksum = 0;
  };

  template <class Number>
  Column make_column(const std::vector<Number>& values, std::size_t capacity) {
    const Lock lock;
    Column column{datatype_of(native_type<Number>(), {path_, "cannot be written"}), end_};
    end_ += capacity * sizeof(Number);
    Bytes bytes;
    for (const Number value : values) bytes += native_bytes(value);
    extend(column, bytes);
    return column;
  }

  void extend(Column& column, const Bytes& values) {
    pending_.emplace_back(column.address + column.bytes, values);
    column.bytes += values.size();
    column.checksum = crc32_of(values, column.checksum);
  }

  Address put(const Bytes& structure, std::size_t size = 0) {
    pending_.emplace_back(end_, structure);
    return std::exchange(end_, end_ + std::max(size, structure.size()));
  }

  Address store_tree() {
    return tree_.store([this](const Bytes& node, std::size_t size) { return put(node, size); });
  }

  Address store_root(Address tree) {
    Bytes messages = root_messages_;
    const auto add = [&](const char* name, const Bytes& header) {
      messages += message(Message::link, hard_link(name, put(header)));
    };
    const auto list = [&](const Column& column) {
      return object_header(
          list_messages(column.datatype, count_, column.address, column.bytes) +
          sole_attribute("checksum", identities_.datatype, native_bytes(std::int64_t{column.checksum})));
    };
    add("time", list(times_));
    add("identities", list(identities_));
    add("snapshots", count_ > 0 ? group_header(heap_, tree) : group_header(no_address, no_address));
    return put(object_header(messages));
  }

  void flush(auto& file) {
    for (const auto& [address, bytes] : std::exchange(pending_, {}))
      file.write(static_cast<Index>(address), std::as_bytes(std::span(bytes)));
  }

  std::filesystem::path path_;
  FileStamp stamp_;
  Bytes head_;
  Bytes root_messages_;
  Address end_;  // of what is in use
  Address size_ = 0;
  Address heap_ = no_address;
  std::size_t count_;
  Column times_;
  Column identities_;
  std::vector<NameTree::Record> links_;
  NameTree tree_;
  std::vector<std::pair<Address, Bytes>> pending_;
};

}  // namespace rotgpe::detail::hdf5
