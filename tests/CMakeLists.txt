# Each test has one of these labels:
#   quick, slow  Catch2's test cases without and with the tag [slow], and the kernels
#   programs     users' programs
#   command      the program behind examples/run
#   mpi          all that runs under mpirun (programs and examples keep their own label too)
#   project      compile errors, scripts and docs
#   consumers    users' CMake projects, which compile the library anew
#   examples     each example and those of the first release, if ROTGPE_BUILD_EXAMPLES is on
# The target rotgpe_all_tests builds what all but the last need.

add_custom_target(rotgpe_all_tests)

include(${PROJECT_SOURCE_DIR}/cmake/PythonTests.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/CatchTests.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/CompileTests.cmake)

set(python ${python} PARENT_SCOPE) # for the examples

add_subdirectory(programs)
add_subdirectory(kernels/standalone)
