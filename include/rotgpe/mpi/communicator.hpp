#pragma once

// Only MPI's C interface is used, so its obsolete C++ bindings need not be linked.
#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX 1
#endif
#ifndef MPICH_SKIP_MPICXX
#define MPICH_SKIP_MPICXX 1
#endif
#include <mpi.h>

#include <array>
#include <exception>
#include <limits>
#include <memory>
#include <rotgpe/core/function_ref.hpp>
#include <rotgpe/mpi/error_record.hpp>
#include <string>

namespace rotgpe::detail {

inline bool mpi_is_running() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

/// The library's private duplicate of a user's communicator, and the protocol that keeps errors from hanging
/// it.
///
/// Every collective operation starts with a poll, and every collectively() scope ends with one. A rank that
/// fails skips to the end of its scope, so its poll always meets the others' next one, however deep they are.
/// They then refuse all communication until they reach the end of that same scope, and there all ranks throw.
class Communicator {
 public:
  /// One for each user's communicator, shared by all its grids. Collective on first use.
  static std::shared_ptr<Communicator> of(MPI_Comm user) {
    if (!mpi_is_running()) reject("MPI is not running, but must be: make an mpi::Environment first");
    if (user == MPI_COMM_NULL) reject("the communicator is MPI_COMM_NULL, but must include this rank");
    using Handle = std::shared_ptr<Communicator>;
    static const int key = [] {
      const auto release = [](MPI_Comm /*owner*/, int /*key*/, void* handle, void* /*extra*/) {
        delete static_cast<Handle*>(handle);
        return MPI_SUCCESS;
      };
      int created = 0;
      MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, release, &created, nullptr);
      return created;
    }();
    Handle* handle = nullptr;
    int found = 0;
    MPI_Comm_get_attr(user, key, static_cast<void*>(&handle), &found);
    if (found == 0) {
      handle = new Handle(std::make_shared<Communicator>(user));
      MPI_Comm_set_attr(user, key, handle);
    }
    return *handle;
  }

  explicit Communicator(MPI_Comm user) {
    MPI_Comm_dup(user, &handle_);
    MPI_Comm_set_errhandler(handle_, MPI_ERRORS_ARE_FATAL);  // so that no return code needs checking
    MPI_Comm_rank(handle_, &rank_);
    MPI_Comm_size(handle_, &size_);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(handle_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks_on_node_);
    MPI_Comm_free(&node);
  }

  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;

  ~Communicator() {
    if (mpi_is_running()) MPI_Comm_free(&handle_);
  }

  [[nodiscard]] MPI_Comm handle() const { return handle_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int ranks_on_node() const { return ranks_on_node_; }

  /// Throws if another rank has failed or ended.
  void check() {
    if (!unwinding()) poll_for_errors(nullptr);
    if (unwinding()) std::rethrow_exception(agreed_);
  }

  void collectively(FunctionRef<void()> work) {
    std::exception_ptr error;
    ++depth_;
    try {
      work();
    } catch (...) {
      error = std::current_exception();
    }
    if (!unwinding()) poll_for_errors(error);
    const bool failed = unwinding();
    if (failed_depth_ == depth_--) failed_depth_ = never;
    if (failed) std::rethrow_exception(agreed_);
  }

  /// Waits for all ranks to leave, and makes any operation that the others still start throw.
  void leave() {
    while (poll(false, true).first_working != never) {
    }
  }

 private:
  static constexpr int never = std::numeric_limits<int>::max();

  /// Minima over the ranks; `never` for none.
  struct Poll {
    int first_failed;
    int failed_depth;
    int first_gone;
    int first_working;
  };

  [[nodiscard]] bool unwinding() const { return failed_depth_ != never; }

  [[nodiscard]] Poll poll(bool failed, bool gone) const {
    std::array lowest{failed ? rank_ : never, failed ? depth_ : never, gone ? rank_ : never,
                      gone ? never : rank_};
    MPI_Allreduce(MPI_IN_PLACE, lowest.data(), lowest.size(), MPI_INT, MPI_MIN, handle_);
    return {lowest[0], lowest[1], lowest[2], lowest[3]};
  }

  void poll_for_errors(const std::exception_ptr& error) {
    const Poll result = poll(error != nullptr, false);
    if (result.first_gone != never) {
      const std::string message = text("rotgpe: rank ", result.first_gone,
                                       " has ended, but every rank must make each collective call");
      agreed_ = error ? error : std::make_exception_ptr(std::runtime_error(message));
      failed_depth_ = 0;  // for good
    } else if (result.first_failed != never) {
      agreed_ = share(error, result.first_failed);
      failed_depth_ = result.failed_depth;
    }
  }

  void broadcast(std::string& words, int root) const {
    auto length = static_cast<int>(words.size());
    MPI_Bcast(&length, 1, MPI_INT, root, handle_);
    words.resize(slot(length));
    MPI_Bcast(words.data(), length, MPI_CHAR, root, handle_);
  }

  /// A rank keeps its own error if that has the origin's type, so that one handler catches it on all ranks.
  [[nodiscard]] std::exception_ptr share(const std::exception_ptr& error, int origin) const {
    const ErrorRecord own = error ? record_error(error) : ErrorRecord{};
    ErrorRecord first = own;
    MPI_Bcast(&first.kind, sizeof first.kind, MPI_BYTE, origin, handle_);
    MPI_Bcast(&first.time, 1, MPI_DOUBLE, origin, handle_);
    int relayed = error == agreed_ ? 1 : 0;  // already shared in an inner scope
    MPI_Bcast(&relayed, 1, MPI_INT, origin, handle_);
    broadcast(first.type, origin);
    broadcast(first.message, origin);
    const bool keep = error && (own.type == first.type || (relayed != 0 && error == agreed_));
    return keep ? error : recreate_error(first, origin);
  }

  MPI_Comm handle_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  int ranks_on_node_ = 1;
  int depth_ = 0;             // of nested collectively() scopes
  int failed_depth_ = never;  // the scope at whose end `agreed_` is due
  std::exception_ptr agreed_;
};

}  // namespace rotgpe::detail
