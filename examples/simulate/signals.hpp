#pragma once

// Signals, and keeping other runs out.

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <filesystem>

#include "flags.hpp"

namespace simulate {

/// The signal that asked the run to stop, or 0.
inline std::atomic<int> stop_signal = 0;

inline void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int number) { stop_signal = number; });
  // A closed pipe must not cost the checkpoint, and a file size limit should give a message.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
}

/// Makes the directory and holds it until the process ends, where the file system has locks.
inline void claim_directory(const std::filesystem::path& directory) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error) throw UsageError("--output is ", directory, ", which cannot be made: ", error.message());
  const int descriptor = ::open(directory.c_str(), O_RDONLY);
  if (descriptor >= 0 && ::flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw UsageError("another run is writing to ", directory, "; stop it, or pass another --output");
  }
}

}  // namespace simulate
