#pragma once

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace simulate {

/// The signal that asked the run to stop, or 0.
inline std::atomic<int> stop_signal = 0;

inline void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int number) { stop_signal = number; });
  // A closed pipe must not cost the checkpoint, and a file size limit should give a message.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
}

}  // namespace simulate
