#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <exception>
#include <limits>
#include <memory>
#include <rotgpe/core/export.hpp>
#include <rotgpe/core/function_ref.hpp>
#include <rotgpe/core/parallel.hpp>
#include <rotgpe/mpi/core_sharing.hpp>
#include <rotgpe/mpi/error_record.hpp>
#include <rotgpe/mpi/runtime.hpp>
#include <string>

namespace rotgpe::detail {

class Communicator;

/// The attribute in which a user's communicator keeps its Communicator. Shared libraries must agree on it.
ROTGPE_EXPORT inline int communicator_key() {
  static const int key = [] {
    const auto release = [](MPI_Comm /*owner*/, int /*key*/, void* handle, void* /*extra*/) {
      delete static_cast<std::shared_ptr<Communicator>*>(handle);
      return MPI_SUCCESS;
    };
    int created = 0;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, release, &created, nullptr);
    return created;
  }();
  return key;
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
    require_running_mpi();
    if (user == MPI_COMM_NULL) reject("the communicator is MPI_COMM_NULL, but must include this rank");
    if (auto known = attached_to(user)) return known;
    auto made = std::make_shared<Communicator>(user);
    MPI_Comm_set_attr(user, communicator_key(), new std::shared_ptr<Communicator>(made));
    return made;
  }

  explicit Communicator(MPI_Comm user) {
    int joins_two_groups = 0;
    MPI_Comm_test_inter(user, &joins_two_groups);
    if (joins_two_groups != 0) reject("the communicator joins two groups, but must be an intracommunicator");
    if (MPI_Comm_dup(user, &handle_) != MPI_SUCCESS) {  // under the user's MPI_ERRORS_RETURN
      throw std::runtime_error("rotgpe: MPI could not duplicate the communicator");
    }
    MPI_Comm_set_errhandler(handle_, MPI_ERRORS_ARE_FATAL);  // so that no return code needs checking
    MPI_Comm_rank(handle_, &rank_);
    MPI_Comm_size(handle_, &size_);
    ranks_on_own_cores_ = count_ranks_on_own_cores(handle_);
  }

  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;

  ~Communicator() {
    if (!mpi_has_ended()) MPI_Comm_free(&handle_);
  }

  [[nodiscard]] MPI_Comm handle() const { return handle_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  /// One if MPI allows no more. Otherwise the user's choice, or this rank's share of its cores.
  [[nodiscard]] int default_threads() const {
    require_running_mpi();
    int level = MPI_THREAD_SINGLE;
    MPI_Query_thread(&level);
    if (level == MPI_THREAD_SINGLE) return 1;
    if (std::getenv("OMP_NUM_THREADS") != nullptr) return available_threads();
    return std::clamp(available_cores() / job_ranks_on_own_cores(), 1, available_threads());
  }

  /// Throws if another rank has failed or ended.
  void check() {
    require_running_mpi();
    if (!unwinding()) poll_for_errors(nullptr);
    if (unwinding()) std::rethrow_exception(agreed_);
  }

  void collectively(FunctionRef<void()> work) {
    require_running_mpi();
    std::exception_ptr error;
    ++depth_;
    try {
      work();
    } catch (...) {
      error = std::current_exception();
    }
    require_running_mpi();  // the work may call the user's code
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

  static std::shared_ptr<Communicator> attached_to(MPI_Comm user) {
    std::shared_ptr<Communicator>* handle = nullptr;
    int found = 0;
    MPI_Comm_get_attr(user, communicator_key(), static_cast<void*>(&handle), &found);
    return found != 0 ? *handle : nullptr;
  }

  /// Ranks outside this communicator need cores too, and cannot be asked here. Unless an Environment or a
  /// grid has counted on MPI_COMM_WORLD, any of them may run on these cores.
  [[nodiscard]] int job_ranks_on_own_cores() const {
    if (const auto world = attached_to(MPI_COMM_WORLD)) {
      return std::max(world->ranks_on_own_cores_, ranks_on_own_cores_);
    }
    int world_size = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &world_size);
    return ranks_on_own_cores_ + std::max(world_size - size_, 0);
  }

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
  int ranks_on_own_cores_ = 1;
  int depth_ = 0;             // of nested collectively() scopes
  int failed_depth_ = never;  // the scope at whose end `agreed_` is due
  std::exception_ptr agreed_;
};

}  // namespace rotgpe::detail
