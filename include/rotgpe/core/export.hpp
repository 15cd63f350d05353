#pragma once

/// Marks what a process must have only once, even if its shared libraries are built with -fvisibility=hidden:
/// a function that holds a lock, or an exception's class, which libc++ knows by its address.
#define ROTGPE_EXPORT __attribute__((visibility("default")))
