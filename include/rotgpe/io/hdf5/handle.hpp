#pragma once

#include <hdf5.h>
#include <rotgpe/core/export.hpp>

#include <mutex>
#include <rotgpe/io/file_error.hpp>
#include <utility>

namespace rotgpe::detail::hdf5 {

/// While it lives, this thread has libhdf5 to itself, which need not be thread-safe, and libhdf5 does not
/// print. Nothing collective may happen meanwhile.
class Lock {
 public:
  Lock() : guard_(mutex()) {
#ifndef H5_NO_DEPRECATED_SYMBOLS  // the user's handler has one of two types, and only its own getter works
    H5Eauto_is_v2(H5E_DEFAULT, &has_new_type_);
    if (has_new_type_ == 0) {
      H5Eget_auto1(&old_printer_, &printer_data_);
      H5Eset_auto1(nullptr, nullptr);
      return;
    }
#endif
    H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock() {
#ifndef H5_NO_DEPRECATED_SYMBOLS
    if (has_new_type_ == 0) {
      H5Eset_auto1(old_printer_, printer_data_);
      return;
    }
#endif
    H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_);
  }

 private:
  /// One for the process, even if its shared libraries hide their symbols.
  ROTGPE_EXPORT static std::recursive_mutex& mutex() {
    static std::recursive_mutex one;
    return one;
  }

  std::lock_guard<std::recursive_mutex> guard_;
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
#ifndef H5_NO_DEPRECATED_SYMBOLS
  unsigned has_new_type_ = 1;
  H5E_auto1_t old_printer_ = nullptr;
#endif
};

/// Owns an identifier of any kind.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ < 0) return;
    const Lock lock;
    H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  [[nodiscard]] hid_t release() { return std::exchange(id_, -1); }

 private:
  hid_t id_ = -1;
};

/// Turns libhdf5's negative results into a FileError.
struct Check {
  std::filesystem::path path;
  std::string failure;  ///< what the message says about the file

  template <std::signed_integral Result>
  Result operator()(Result result) const {
    if (result >= 0) return result;
    std::string cause;
    const auto keep_innermost = [](unsigned depth, const H5E_error2_t* error, void* out) -> herr_t {
      if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(out) = error->desc;
      return 0;
    };
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
    reject_file(path, failure, " (HDF5: ", cause, ')');
  }

  [[nodiscard]] Handle own(hid_t id) const { return Handle((*this)(id)); }
};

template <class Number>
requires RealScalar<Number> || std::same_as<Number, std::int64_t> hid_t native_type() {
  if constexpr (std::same_as<Number, float>) return H5T_NATIVE_FLOAT;
  if constexpr (std::same_as<Number, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::same_as<Number, long double>) return H5T_NATIVE_LDOUBLE;
  return H5T_NATIVE_INT64;
}

/// The compound that h5py takes for a complex number.
template <RealScalar Real>
Handle complex_type(const Check& check) {
  Handle type = check.own(H5Tcreate(H5T_COMPOUND, 2 * sizeof(Real)));
  check(H5Tinsert(type, "r", 0, native_type<Real>()));
  check(H5Tinsert(type, "i", sizeof(Real), native_type<Real>()));
  return type;
}

}  // namespace rotgpe::detail::hdf5
