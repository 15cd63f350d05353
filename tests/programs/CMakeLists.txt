# Users' programs, each compiled as a user would, and with no warning allowed.
add_compile_options(-Werror)
rotgpe_add_programs(programs rotgpe_program)
rotgpe_run_programs(programs ${programs})
add_dependencies(rotgpe_all_tests rotgpe_programs)
