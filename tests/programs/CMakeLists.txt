# Users' programs, each compiled as a user would, and with no warning allowed. What they print is compared with
# expected.json; a program that is not listed there checks itself.
add_compile_options(-Werror)
rotgpe_add_programs(programs rotgpe_program)
set_property(TARGET rotgpe_program_vortex PROPERTY LINK_LIBRARIES rotgpe::rotgpe) # from the headers alone
add_dependencies(rotgpe_all_tests rotgpe_programs)

file(READ expected.json expected)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS expected.json)
foreach(target IN LISTS programs)
  get_target_property(name ${target} OUTPUT_NAME)
  string(JSON numbers ERROR_VARIABLE unlisted GET "${expected}" ${name})
  set(checker "")
  if(python AND NOT unlisted)
    set(checker ${python} ${CMAKE_CURRENT_SOURCE_DIR}/check_output.py ${name})
  endif()
  rotgpe_run_programs(programs ${target} CHECKER ${checker})
endforeach()
