# A script for cmake -P. COMPILER must refuse SOURCE, whose first line is "// expect: TEXT", and say TEXT
# in its first error, on its first screen.
# INCLUDES holds directories, separated by colons.

file(READ "${SOURCE}" text)
if(NOT text MATCHES "^// expect: ([^\n]+)")
  message(FATAL_ERROR "${SOURCE} must start with \"// expect: TEXT\".")
endif()
set(expected "${CMAKE_MATCH_1}")

cmake_path(GET SOURCE PARENT_PATH directory)
string(REPLACE ":" ";" includes "${INCLUDES}:${directory}/..")
list(TRANSFORM includes PREPEND -I)
set(ENV{LC_ALL} C)
execute_process(COMMAND "${COMPILER}" -std=c++20 -fsyntax-only -Wfatal-errors ${includes} "${SOURCE}"
                RESULT_VARIABLE failed OUTPUT_VARIABLE output ERROR_VARIABLE output)

set(screen_lines 25)
string(REPEAT "[^\n]*\n?" ${screen_lines} screen)
string(REGEX MATCH "^${screen}" first_screen "${output}")
string(FIND "${first_screen}" "${expected}" position)
if(NOT failed)
  message(FATAL_ERROR "${SOURCE} compiles, but must not.")
elseif(position EQUAL -1)
  message(FATAL_ERROR "The compiler's first ${screen_lines} lines lack \"${expected}\":\n${output}")
endif()
