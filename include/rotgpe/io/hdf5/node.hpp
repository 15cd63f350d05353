#pragma once

#include <cstring>
#include <map>
#include <rotgpe/io/field_shape.hpp>
#include <rotgpe/io/hdf5/handle.hpp>
#include <span>
#include <variant>

namespace rotgpe {

/// Named numbers, texts and lists that a file keeps for you: {{"theta", 100.0}, {"method", "Bbk"}}.
using Parameters =
    std::map<std::string, std::variant<std::int64_t, double, std::string, std::vector<double>>>;

namespace detail::hdf5 {

/// A group or a dataset, and its attributes. The caller holds a Lock.
class Node {
 public:
  Node(Handle handle, Check checker) : check(std::move(checker)), handle_(std::move(handle)) {}

  [[nodiscard]] hid_t id() const { return handle_; }

  [[nodiscard]] bool has_child(const std::string& name) const {
    return check(H5Lexists(handle_, name.c_str(), H5P_DEFAULT)) > 0;
  }

  [[nodiscard]] Node child(const std::string& name) const {
    if (!has_child(name)) reject_file(check.path, "is damaged: it has no '", name, '\'');
    return {check.own(H5Oopen(handle_, name.c_str(), H5P_DEFAULT)), check};
  }

  [[nodiscard]] Node add_group(const std::string& name) const {
    return {
        check.own(H5Gcreate2(handle_, name.c_str(), H5P_DEFAULT, timeless(H5P_GROUP_CREATE), H5P_DEFAULT)),
        check};
  }

  /// Contiguous, with its place in the file fixed at once and nothing written there.
  [[nodiscard]] Node add_dataset(const std::string& name, hid_t type, const ArrayShape& shape) const {
    const Handle options = timeless(H5P_DATASET_CREATE);
    check(H5Pset_alloc_time(options, H5D_ALLOC_TIME_EARLY));
    check(H5Pset_fill_time(options, H5D_FILL_TIME_NEVER));
    return {
        check.own(H5Dcreate2(handle_, name.c_str(), type, space(shape), H5P_DEFAULT, options, H5P_DEFAULT)),
        check};
  }

  template <RealScalar Real>
  Node add_list(const std::string& name, const std::vector<Real>& values) const {
    Node list = add_dataset(name, native_type<Real>(), {std::ssize(values)});
    if (!values.empty())
      check(H5Dwrite(list.id(), native_type<Real>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return list;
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
    const Stored stored = value;
    std::array<std::byte, sizeof(Stored)> bytes{};  // an x87 long double has 10, and undefined padding
    const bool padded = std::floating_point<Stored> && std::numeric_limits<Stored>::digits == 64;
    std::memcpy(bytes.data(), &stored, padded ? 10 : sizeof(Stored));
    write(name, native_type<Stored>(), {}, bytes.data());
  }

  void set(const std::string& name, const std::vector<double>& values) const {
    write(name, native_type<double>(), {std::ssize(values)}, values.empty() ? nullptr : values.data());
  }

  void set(const std::string& name, const std::string& value) const {
    const Handle type = check.own(H5Tcopy(H5T_C_S1));
    check(H5Tset_size(type, H5T_VARIABLE));
    check(H5Tset_cset(type, H5T_CSET_UTF8));
    const char* letters = value.c_str();
    write(name, type, {}, &letters);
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
    if (check(H5Tis_variable_str(type)) == 0) {
      std::vector<char> letters(H5Tget_size(type) + 1);
      check(H5Aread(attribute, type, letters.data()));
      return letters.data();
    }
    char* letters = nullptr;
    check(H5Aread(attribute, type, &letters));
    const std::unique_ptr<char, herr_t (*)(void*)> owner(letters, H5free_memory);
    return letters != nullptr ? letters : "";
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
  /// Without time stamps, equal states give equal files.
  [[nodiscard]] Handle timeless(hid_t kind) const {
    Handle options = check.own(H5Pcreate(kind));
    check(H5Pset_obj_track_times(options, false));
    return options;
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
    return values;
  }

  Handle handle_;
};

}  // namespace detail::hdf5
}  // namespace rotgpe
