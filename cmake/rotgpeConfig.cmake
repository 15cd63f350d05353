# find_package(rotgpe [COMPONENTS hdf5 png mpi]) defines rotgpe::rotgpe, and rotgpe::NAME with rotgpe_NAME_FOUND
# for the components. With no list, it provides each component whose packages are there.

if(CMAKE_VERSION VERSION_LESS 3.21)
  set(rotgpe_FOUND FALSE)
  set(rotgpe_NOT_FOUND_MESSAGE "rotgpe needs CMake 3.21 or later.")
  return()
endif()
cmake_policy(VERSION 3.21...3.25) # find_package restores the caller's

include("${CMAKE_CURRENT_LIST_DIR}/rotgpeDependencies.cmake")

rotgpe_find_core()
if(rotgpe_core_PROBLEM)
  set(rotgpe_FOUND FALSE)
  set(rotgpe_NOT_FOUND_MESSAGE "${rotgpe_core_PROBLEM}")
  return()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/rotgpeTargets.cmake")

set(_rotgpe_components ${rotgpe_FIND_COMPONENTS})
if(NOT _rotgpe_components)
  set(_rotgpe_components ${rotgpe_OPTIONAL_COMPONENTS})
endif()
foreach(_rotgpe_name IN LISTS _rotgpe_components)
  rotgpe_find_component(${_rotgpe_name})
  set(rotgpe_${_rotgpe_name}_FOUND TRUE)
  if(rotgpe_${_rotgpe_name}_PROBLEM)
    set(rotgpe_${_rotgpe_name}_FOUND FALSE)
    if(rotgpe_FIND_REQUIRED_${_rotgpe_name})
      set(rotgpe_FOUND FALSE)
      string(APPEND rotgpe_NOT_FOUND_MESSAGE "${rotgpe_${_rotgpe_name}_PROBLEM}\n")
    elseif(NOT rotgpe_FIND_QUIETLY)
      message(STATUS "${rotgpe_${_rotgpe_name}_PROBLEM}")
    endif()
  endif()
endforeach()
unset(_rotgpe_components)
