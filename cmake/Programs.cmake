# What the project's own tests, examples and benchmarks share. None of it reaches a consumer.

option(ROTGPE_REQUIRE_ALL "Stop if a test, example or benchmark lacks a package, rather than leave it out" OFF)
mark_as_advanced(ROTGPE_REQUIRE_ALL)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wpedantic)

# The tests need rotgpe::compiled anyway, so all that is built with them shares it.
set(rotgpe_core rotgpe::rotgpe)
if(ROTGPE_BUILD_TESTS)
  set(rotgpe_core rotgpe::compiled)
endif()

function(rotgpe_leave_out what reason)
  if(ROTGPE_REQUIRE_ALL)
    message(SEND_ERROR "Cannot build ${what}: ${reason}")
  else()
    message(STATUS "Leaving out ${what}: ${reason}")
  endif()
endfunction()

# Sets `result` to the targets whose headers the files include, or to "" if one is not available.
function(rotgpe_libraries_of result what)
  set(libraries ${rotgpe_core})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  foreach(file IN LISTS ARGN)
    foreach(component IN LISTS rotgpe_OPTIONAL_COMPONENTS)
      file(STRINGS "${file}" found REGEX "^#include <(rotgpe/${component}\\.hpp|${component}\\.h)>")
      if(found AND NOT TARGET rotgpe::${component})
        rotgpe_leave_out("${what}" "${rotgpe_${component}_PROBLEM}")
        set(${result} "" PARENT_SCOPE)
        return()
      elseif(found)
        list(APPEND libraries rotgpe::${component})
      endif()
    endforeach()
  endforeach()
  list(REMOVE_DUPLICATES libraries)
  set(${result} ${libraries} PARENT_SCOPE)
endfunction()

# rotgpe_add_program(TARGET FILE...) defines the target unless it lacks an optional package.
function(rotgpe_add_program target)
  rotgpe_libraries_of(libraries ${target} ${ARGN})
  if(libraries)
    add_executable(${target} ${ARGN})
    target_link_libraries(${target} PRIVATE ${libraries})
  endif()
endfunction()

# Makes each NAME.cpp of the current directory a program NAME, with the target PREFIX_NAME.
# The target PREFIXs builds them all, and `result` lists them.
function(rotgpe_add_programs result prefix)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_custom_target(${prefix}s)
  set(targets "")
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    # A program's own headers: NAME_*.hpp, or a directory NAME.
    file(GLOB headers CONFIGURE_DEPENDS ${name}_*.hpp ${name}/*.hpp)
    rotgpe_add_program(${prefix}_${name} ${source} ${headers})
    if(TARGET ${prefix}_${name})
      set_target_properties(${prefix}_${name} PROPERTIES OUTPUT_NAME ${name})
      add_dependencies(${prefix}s ${prefix}_${name})
      list(APPEND targets ${prefix}_${name})
    endif()
  endforeach()
  set(${result} ${targets} PARENT_SCOPE)
endfunction()

# rotgpe_add_test(NAME LABELS ... [RANKS N] [TIMEOUT SECONDS] [ENVIRONMENT A=B...] [CHECKER ...] COMMAND ...)
# The test runs in a directory of its own, which is emptied first. A checker gets the command as its last arguments.
function(rotgpe_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "RANKS;TIMEOUT" "LABELS;ENVIRONMENT;CHECKER;COMMAND")
  if(NOT arg_TIMEOUT)
    set(arg_TIMEOUT 600)
  endif()
  # Tests share cores, so idle threads and ranks must not spin.
  list(APPEND arg_ENVIRONMENT OMP_WAIT_POLICY=passive PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=Agg)
  if(arg_RANKS)
    list(PREPEND arg_COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${arg_RANKS} ${MPIEXEC_PREFLAGS})
    list(APPEND arg_LABELS mpi)
    # Open MPI 4 and 5: more ranks than cores, root in a container, and shared memory only.
    list(APPEND arg_ENVIRONMENT
         MPIEXEC_TIMEOUT=${arg_TIMEOUT}
         OMPI_ALLOW_RUN_AS_ROOT=1
         OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
         OMPI_MCA_rmaps_base_oversubscribe=1
         PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
         OMPI_MCA_hwloc_base_binding_policy=none
         PRTE_MCA_hwloc_default_binding_policy=none
         OMPI_MCA_mpi_yield_when_idle=1
         OMPI_MCA_pml=ob1
         OMPI_MCA_btl=self,vader
         OMPI_MCA_btl_vader_single_copy_mechanism=none)
  endif()
  add_test(NAME ${name}
           COMMAND sh -c [[rm -rf "$0" && mkdir -p "$0" && cd "$0" && exec "$@"]]
                   ${PROJECT_BINARY_DIR}/scratch/${name} ${arg_CHECKER} ${arg_COMMAND})
  set_tests_properties(${name} PROPERTIES LABELS "${arg_LABELS}" TIMEOUT ${arg_TIMEOUT}
                                          ENVIRONMENT "${arg_ENVIRONMENT}")
  if(arg_RANKS GREATER 1)
    set_tests_properties(${name} PROPERTIES PROCESSORS ${arg_RANKS})
  endif()
endfunction()

# Runs each program without arguments, as the test GROUP.NAME, and on two ranks if it uses MPI.
function(rotgpe_run_programs group)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "CHECKER")
  foreach(target IN LISTS arg_UNPARSED_ARGUMENTS)
    get_target_property(name ${target} OUTPUT_NAME)
    get_target_property(libraries ${target} LINK_LIBRARIES)
    set(ranks "")
    if(rotgpe::mpi IN_LIST libraries)
      set(ranks RANKS 2)
    endif()
    rotgpe_add_test(${group}.${name} LABELS ${group} ${ranks} CHECKER ${arg_CHECKER} COMMAND $<TARGET_FILE:${target}>)
  endforeach()
endfunction()
