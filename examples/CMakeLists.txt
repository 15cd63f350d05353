# The program behind examples/run. As one translation unit, it instantiates the solvers once.
file(GLOB sources CONFIGURE_DEPENDS simulate/*.cpp simulate/*.hpp)
if(sources)
  rotgpe_add_program(rotgpe_simulate ${sources})
endif()
if(TARGET rotgpe_simulate)
  set_target_properties(rotgpe_simulate PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

if(NOT ROTGPE_BUILD_EXAMPLES)
  return()
endif()

rotgpe_add_programs(examples rotgpe_example)
if(ROTGPE_BUILD_TESTS)
  include(${PROJECT_SOURCE_DIR}/cmake/ExampleTests.cmake)
endif()

# The examples parse the library once. Compilers keep quiet about precompiled headers, so the tests use none.
file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
add_library(rotgpe_precompiled OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/precompiled.cpp)
target_link_libraries(rotgpe_precompiled PRIVATE ${rotgpe_core})
target_precompile_headers(rotgpe_precompiled PRIVATE <rotgpe/rotgpe.hpp>)
foreach(example IN LISTS examples)
  get_target_property(libraries ${example} LINK_LIBRARIES)
  if(NOT rotgpe::mpi IN_LIST libraries) # MPI may bring other compiler flags
    target_precompile_headers(${example} REUSE_FROM rotgpe_precompiled)
  endif()
endforeach()
