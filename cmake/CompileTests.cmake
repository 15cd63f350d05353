# Every header compiles alone, and each file in tests/compile_errors fails with the message that it states.

set(include_dir ${PROJECT_SOURCE_DIR}/include)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${include_dir} ${include_dir}/*.hpp)

# It takes minutes, so it is built only on request, as by `.ci/run clang`.
add_library(rotgpe_headers_alone OBJECT EXCLUDE_FROM_ALL)
set_target_properties(rotgpe_headers_alone PROPERTIES UNITY_BUILD OFF)
target_link_libraries(rotgpe_headers_alone PRIVATE rotgpe::rotgpe)
target_precompile_headers(rotgpe_headers_alone PRIVATE <Eigen/Core>) # which would take most of the time
foreach(component IN LISTS rotgpe_OPTIONAL_COMPONENTS)
  if(TARGET rotgpe::${component})
    target_link_libraries(rotgpe_headers_alone PRIVATE rotgpe::${component})
  else()
    rotgpe_leave_out("the headers of rotgpe::${component}" "${rotgpe_${component}_PROBLEM}")
    list(FILTER headers EXCLUDE REGEX "^rotgpe/${component}")
    if(NOT component STREQUAL "mpi")
      list(FILTER headers EXCLUDE REGEX "^rotgpe/io/")
    endif()
  endif()
endforeach()
foreach(header IN LISTS headers)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/alone/${header}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "#include <${header}>\n")
  target_sources(rotgpe_headers_alone PRIVATE ${source})
endforeach()

file(GLOB sources CONFIGURE_DEPENDS compile_errors/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  rotgpe_add_test(compile_errors.${name} LABELS project
                  COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} -DSOURCE=${source}
                          "-DINCLUDES=$<JOIN:$<TARGET_PROPERTY:rotgpe_headers_alone,INCLUDE_DIRECTORIES>,:>"
                          -P ${CMAKE_CURRENT_LIST_DIR}/ExpectCompileError.cmake)
endforeach()
