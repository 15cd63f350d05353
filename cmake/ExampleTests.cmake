# Runs the `examples`. Those of the first release must also print what they did then, from the same source:
# tests/release keeps a copy of each that has changed since, and these join the list.

set(release ${PROJECT_SOURCE_DIR}/tests/release)
file(READ ${release}/results.json results)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${release}/results.json)

file(GLOB copies CONFIGURE_DEPENDS ${release}/*.cpp)
foreach(copy IN LISTS copies)
  cmake_path(GET copy STEM name)
  rotgpe_add_program(rotgpe_released_${name} ${copy})
  if(TARGET rotgpe_released_${name})
    set_target_properties(rotgpe_released_${name} PROPERTIES OUTPUT_NAME released_${name})
    add_dependencies(rotgpe_examples rotgpe_released_${name})
    list(APPEND examples rotgpe_released_${name})
  endif()
endforeach()

foreach(example IN LISTS examples)
  get_target_property(sources ${example} SOURCES)
  list(GET sources 0 source)
  cmake_path(GET source STEM name)
  string(JSON result ERROR_VARIABLE unreleased GET "${results}" ${name})
  set(checker "")
  if(python AND NOT unreleased AND (source IN_LIST copies OR NOT EXISTS ${release}/${name}.cpp))
    set(checker ${python} ${release}/check_results.py ${source})
  endif()
  rotgpe_run_programs(examples ${example} CHECKER ${checker})
endforeach()
