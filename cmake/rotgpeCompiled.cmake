# Defines rotgpe::compiled: rotgpe::rotgpe, and a static library with all that does not depend on a program's
# equations and methods. It is built with the project's own flags, and only if a target links it.

set(ROTGPE_COMPILED_SCALARS double CACHE STRING "The precisions in rotgpe::compiled, out of float;double;long double")

function(rotgpe_add_compiled)
  if(TARGET rotgpe::compiled)
    return()
  endif()
  add_library(rotgpe_compiled STATIC EXCLUDE_FROM_ALL)
  add_library(rotgpe::compiled ALIAS rotgpe_compiled)
  target_link_libraries(rotgpe_compiled PUBLIC rotgpe::rotgpe)
  set_target_properties(rotgpe_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF
                                                   EXPORT_COMPILE_COMMANDS OFF)
  foreach(scalar IN LISTS ROTGPE_COMPILED_SCALARS)
    if(NOT scalar MATCHES "^(float|double|long double)$")
      message(FATAL_ERROR "ROTGPE_COMPILED_SCALARS has \"${scalar}\", but may list only float, double and long double.")
    endif()
    string(MAKE_C_IDENTIFIER "${scalar}" name)
    string(TOUPPER "${name}" capitals)
    target_compile_definitions(rotgpe_compiled INTERFACE ROTGPE_COMPILED_${capitals})
    foreach(dimension 1 2 3)
      set(source "${CMAKE_CURRENT_BINARY_DIR}/rotgpe_compiled/${name}_${dimension}d.cpp")
      file(CONFIGURE OUTPUT "${source}"
           CONTENT "#include <rotgpe/compiled.hpp>\nROTGPE_INSTANCES(, ${dimension}, ${scalar})\n")
      target_sources(rotgpe_compiled PRIVATE "${source}")
    endforeach()
  endforeach()
endfunction()
