# A user's project. METHOD says how it gets the library, FROM where, and COMPONENTS which optional parts.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(METHOD STREQUAL "find_package")
  find_package(rotgpe 0.1 REQUIRED COMPONENTS ${COMPONENTS})
  find_package(rotgpe REQUIRED) # as another part of a large project might
elseif(METHOD STREQUAL "add_subdirectory")
  add_subdirectory(${FROM} rotgpe)
elseif(METHOD STREQUAL "FetchContent")
  include(FetchContent)
  FetchContent_Declare(rotgpe GIT_REPOSITORY ${FROM} GIT_TAG main)
  FetchContent_MakeAvailable(rotgpe)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE rotgpe::rotgpe)

add_executable(with_compiled EXCLUDE_FROM_ALL main.cpp)
set_target_properties(with_compiled PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(with_compiled PRIVATE rotgpe::compiled)

if(COMPONENTS)
  list(TRANSFORM COMPONENTS PREPEND rotgpe::)
  add_executable(components components.cpp second_unit.cpp)
  target_link_libraries(components PRIVATE ${COMPONENTS})
endif()
