cmake_minimum_required(VERSION 3.21...3.25)

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  # Before project(), which would otherwise choose no build type and -O3.
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build")
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "Compiler flags of a Release build")
endif()

project(rotgpe VERSION 0.1.0 LANGUAGES CXX DESCRIPTION "Solvers for the rotating Gross-Pitaevskii equation")

option(ROTGPE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ROTGPE_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(ROTGPE_BUILD_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(cmake/rotgpeDependencies.cmake)

rotgpe_find_core()
if(rotgpe_core_PROBLEM)
  message(FATAL_ERROR "${rotgpe_core_PROBLEM}")
endif()

add_library(rotgpe INTERFACE)
add_library(rotgpe::rotgpe ALIAS rotgpe)
target_compile_features(rotgpe INTERFACE cxx_std_20)
target_include_directories(rotgpe INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(rotgpe INTERFACE rotgpe::dependencies)

foreach(component IN LISTS rotgpe_OPTIONAL_COMPONENTS)
  rotgpe_find_component(${component} GLOBAL)
  if(rotgpe_${component}_PROBLEM)
    message(STATUS "${rotgpe_${component}_PROBLEM}")
  endif()
endforeach()

include(cmake/Install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Packages.cmake)
endif()

if(ROTGPE_BUILD_TESTS OR ROTGPE_BUILD_EXAMPLES OR ROTGPE_BUILD_BENCHMARKS)
  include(cmake/Programs.cmake)
endif()
if(ROTGPE_BUILD_TESTS)
  set(ROTGPE_COMPILED_SCALARS "float;double;long double" CACHE STRING "The precisions in rotgpe::compiled")
endif()
include(cmake/rotgpeCompiled.cmake)
rotgpe_add_compiled()
if(ROTGPE_BUILD_TESTS)
  # Few tests run in these precisions, so they take longer to compile than to run.
  get_target_property(rare rotgpe_compiled SOURCES)
  list(FILTER rare INCLUDE REGEX "/(float|long_double)_[^/]*$")
  set_property(SOURCE ${rare} PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-Og> $<$<CONFIG:None>:-O0>)
  enable_testing()
  add_subdirectory(tests)
endif()
if(ROTGPE_BUILD_TESTS OR ROTGPE_BUILD_EXAMPLES)
  add_subdirectory(examples) # the tests run one of them
endif()
if(ROTGPE_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
