#pragma once

#include <bit>
#include <map>
#include <rotgpe/io/crc32.hpp>
#include <rotgpe/io/field_shape.hpp>
#include <rotgpe/io/hdf5/global_heap.hpp>
#include <span>
#include <variant>

namespace rotgpe {

/// Named numbers, texts and lists that a file keeps for you: {{"theta", 100.0}, {"method", "Bbk"}}.
using Parameters =
    std::map<std::string, std::variant<std::int64_t, double, std::string, std::vector<double>>>;

namespace detail::hdf5 {

/// A group or a dataset, and its attributes. The caller holds a Lock.
///
/// libhdf5 checks its own structures, which hold the single numbers. For all else there is a CRC-32: in a
/// dataset's attribute `checksum`, and for an attribute that is a text or a list, in the root's group
/// `checksums`. Whatever has none is read unchecked.
class Node {
 public:
  Node(Handle handle, Check checker) : check(std::move(checker)), handle_(std::move(handle)) {}

  /// The options for a new group or file. Attributes stay in the object's header, because libhdf5 1.10
  /// crashes when it copies texts that lie outside. Without time stamps, equal states give equal files.
  static Handle creation_options(hid_t kind, const Check& check) {
    constexpr unsigned most_in_header = 65535;
    Handle options = check.own(H5Pcreate(kind));
    check(H5Pset_obj_track_times(options, false));
    check(H5Pset_attr_phase_change(options, most_in_header, 0));
    return options;
  }

  /// The group, as the root of a state or a series.
  [[nodiscard]] Node as_root() && {
    prefix_.clear();
    checksums_.reset();
    if (has_child("checksums")) checksums_ = std::make_shared<const Node>(child("checksums"));
    return std::move(*this);
  }

  [[nodiscard]] hid_t id() const { return handle_; }

  [[nodiscard]] bool has_child(const std::string& name) const {
    return check(H5Lexists(handle_, name.c_str(), H5P_DEFAULT)) > 0;
  }

  [[nodiscard]] Node child(const std::string& name) const {
    if (!has_child(name)) reject_file(check.path, "is damaged: it has no '", name, '\'');
    return adopt(name, H5Oopen(handle_, name.c_str(), H5P_DEFAULT));
  }

  /// The file that a link names, if it is an external one.
  [[nodiscard]] std::optional<std::string> external_file(const std::string& name) const {
    H5L_info_t link{};
    check(H5Lget_info(handle_, name.c_str(), &link, H5P_DEFAULT));
    if (link.type != H5L_TYPE_EXTERNAL) return std::nullopt;
    std::vector<char> value(link.u.val_size);
    const char* file = nullptr;
    check(H5Lget_val(handle_, name.c_str(), value.data(), value.size(), H5P_DEFAULT));
    check(H5Lunpack_elink_val(value.data(), value.size(), nullptr, &file, nullptr));
    return file;
  }

  [[nodiscard]] Node add_group(const std::string& name) const {
    const Handle options = creation_options(H5P_GROUP_CREATE, check);
    return adopt(name, H5Gcreate2(handle_, name.c_str(), H5P_DEFAULT, options, H5P_DEFAULT));
  }

  /// Contiguous, with its place in the file fixed at once and nothing written there.
  [[nodiscard]] Node add_dataset(const std::string& name, hid_t type, const ArrayShape& shape) const {
    const Handle options = creation_options(H5P_DATASET_CREATE, check);
    check(H5Pset_alloc_time(options, H5D_ALLOC_TIME_EARLY));
    check(H5Pset_fill_time(options, H5D_FILL_TIME_NEVER));
    return adopt(name,
                 H5Dcreate2(handle_, name.c_str(), type, space(shape), H5P_DEFAULT, options, H5P_DEFAULT));
  }

  template <RealScalar Real>
  Node add_list(const std::string& name, const std::vector<Real>& values) const {
    Bytes bytes;
    for (const Real value : values) bytes += native_bytes(value);
    Node dataset = add_dataset(name, native_type<Real>(), {std::ssize(values)});
    check(H5Dwrite(dataset.id(), native_type<Real>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
    dataset.set("checksum", crc32_of(bytes));
    return dataset;
  }

  /// The values of a dataset with one axis.
  template <class Number>
  requires std::is_arithmetic_v<Number>
  [[nodiscard]] std::vector<Number> list() const {
    std::vector<Number> values(slot(shape().at(0)));
    if (values.empty()) return values;
    const Handle type = check.own(H5Dget_type(handle_));
    Bytes bytes(values.size() * H5Tget_size(type), '\0');
    check(H5Dread(handle_, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
    require_checksum(crc32_of(bytes));
    check(H5Dread(handle_, native_type<Number>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return values;
  }

  /// `found` is that of the dataset's values as they lie in the file.
  void require_checksum(std::uint32_t found) const {
    if (!has("checksum") || number<std::int64_t>("checksum") == found) return;
    reject_file(check.path, "is damaged: '", prefix_.substr(0, prefix_.size() - 1),
                "' does not match its checksum; if you changed it yourself, delete its attribute 'checksum'");
  }

  /// Of a dataset.
  [[nodiscard]] ArrayShape shape() const { return shape_of(check.own(H5Dget_space(handle_))); }

  [[nodiscard]] Handle space(const ArrayShape& shape) const {
    const std::vector<hsize_t> extents(shape.begin(), shape.end());
    return check.own(shape.empty()
                         ? H5Screate(H5S_SCALAR)
                         : H5Screate_simple(static_cast<int>(shape.size()), extents.data(), nullptr));
  }

  template <class Number>
  requires std::is_arithmetic_v<Number>
  void set(const std::string& name, Number value) const {
    using Stored = std::conditional_t<std::integral<Number>, std::int64_t, Number>;
    write(name, native_type<Stored>(), {}, native_bytes<Stored>(value).data());
  }

  void set(const std::string& name, const std::vector<double>& values) const {
    write(name, native_type<double>(), {std::ssize(values)}, values.empty() ? nullptr : values.data());
    checksums_->set(prefix_ + name, checksum_of(values));
  }

  void set(const std::string& name, const std::string& value) const {
    const Handle type = check.own(H5Tcopy(H5T_C_S1));
    check(H5Tset_size(type, H5T_VARIABLE));
    check(H5Tset_cset(type, H5T_CSET_UTF8));
    const char* letters = value.c_str();
    write(name, type, {}, &letters);
    checksums_->set(prefix_ + name, crc32_of(value));
  }

  [[nodiscard]] bool has(const std::string& name) const {
    return check(H5Aexists(handle_, name.c_str())) > 0;
  }

  template <class Number>
  requires std::is_arithmetic_v<Number>
  [[nodiscard]] Number number(const std::string& name) const {
    Number value{};
    check(H5Aread(single(name), native_type<Number>(), &value));
    return value;
  }

  [[nodiscard]] std::string string(const std::string& name) const {
    const Handle attribute = single(name);
    const Handle type = check.own(H5Aget_type(attribute));
    if (H5Tget_class(type) != H5T_STRING) reject_file(check.path, "is damaged: '", name, "' must be a text");
    std::optional<std::string> value;
    if (check(H5Tis_variable_str(type)) > 0) {
      value = text_in_heap(attribute, type, check);
    } else {
      std::vector<char> letters(H5Tget_size(type) + 1);
      check(H5Aread(attribute, type, letters.data()));
      value = letters.data();
    }
    if (!value) reject_file(check.path, "is damaged: the text of '", prefix_, name, "' is lost");
    require_checksum(name, crc32_of(*value));
    return *value;
  }

  [[nodiscard]] Parameters attributes() const {
    std::vector<std::string> names;
    const auto note = [](hid_t, const char* name, const H5A_info_t*, void* out) -> herr_t {
      static_cast<std::vector<std::string>*>(out)->emplace_back(name);
      return 0;
    };
    check(H5Aiterate2(handle_, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, note, &names));
    Parameters all;
    for (const std::string& name : names) all[name] = value_of(name);
    return all;
  }

  Check check;

 private:
  [[nodiscard]] Node adopt(const std::string& name, hid_t id) const {
    Node node(check.own(id), check);
    node.checksums_ = checksums_;
    node.prefix_ = prefix_ + name + '/';
    return node;
  }

  /// The same on machines of either byte order.
  static std::uint32_t checksum_of(const std::vector<double>& values) {
    std::uint32_t crc = 0;
    for (const double value : values) crc = crc32_of(encoded(std::bit_cast<std::uint64_t>(value), 8), crc);
    return crc;
  }

  void require_checksum(const std::string& attribute, std::uint32_t found) const {
    const std::string name = prefix_ + attribute;
    if (!checksums_ || !checksums_->has(name) || checksums_->number<std::int64_t>(name) == found) return;
    reject_file(check.path, "is damaged: '", name, "' does not match its checksum; if you changed it ",
                "yourself, delete the attribute of that name in the group 'checksums'");
  }

  [[nodiscard]] ArrayShape shape_of(hid_t dataspace) const {
    std::vector<hsize_t> extents(slot(check(H5Sget_simple_extent_ndims(dataspace))));
    check(H5Sget_simple_extent_dims(dataspace, extents.data(), nullptr));
    return {extents.begin(), extents.end()};
  }

  void write(const std::string& name, hid_t type, const ArrayShape& shape, const void* data) const {
    const Handle attribute =
        check.own(H5Acreate2(handle_, name.c_str(), type, space(shape), H5P_DEFAULT, H5P_DEFAULT));
    if (data != nullptr) check(H5Awrite(attribute, type, data));
  }

  [[nodiscard]] Handle open(const std::string& name) const {
    if (!has(name)) reject_file(check.path, "is damaged: it has no attribute '", name, '\'');
    return check.own(H5Aopen(handle_, name.c_str(), H5P_DEFAULT));
  }

  [[nodiscard]] Handle single(const std::string& name) const {
    Handle attribute = open(name);
    if (H5Sget_simple_extent_npoints(check.own(H5Aget_space(attribute))) != 1) {
      reject_file(check.path, "is damaged: the attribute '", name, "' must be a single value");
    }
    return attribute;
  }

  [[nodiscard]] Parameters::mapped_type value_of(const std::string& name) const {
    const Handle attribute = open(name);
    const Handle dataspace = check.own(H5Aget_space(attribute));
    const H5T_class_t kind = H5Tget_class(check.own(H5Aget_type(attribute)));
    if (kind == H5T_STRING) return string(name);
    if (shape_of(dataspace).empty()) {
      if (kind == H5T_FLOAT) return number<double>(name);
      return number<std::int64_t>(name);
    }
    std::vector<double> values(slot(check(H5Sget_simple_extent_npoints(dataspace))));
    if (!values.empty()) check(H5Aread(attribute, native_type<double>(), values.data()));
    require_checksum(name, checksum_of(values));
    return values;
  }

  Handle handle_;
  std::shared_ptr<const Node> checksums_;
  std::string prefix_;  // the way from the root
};

}  // namespace detail::hdf5
}  // namespace rotgpe
