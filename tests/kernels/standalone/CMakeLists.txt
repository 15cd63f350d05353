# These tests use neither Catch2, Eigen nor FFTW, so that a bare cross compiler can build them.
# Only subject.cpp instantiates kernels; the checks and their reference values never see -ffast-math.

add_library(rotgpe_kernel_checks OBJECT arithmetic.cpp main.cpp rotation.cpp)
target_link_libraries(rotgpe_kernel_checks PUBLIC rotgpe::rotgpe)

foreach(variant plain fast_math)
  add_executable(rotgpe_kernels_${variant} subject.cpp)
  target_link_libraries(rotgpe_kernels_${variant} PRIVATE rotgpe_kernel_checks)
  add_dependencies(rotgpe_all_tests rotgpe_kernels_${variant})
  rotgpe_add_test(kernels.${variant} LABELS quick COMMAND $<TARGET_FILE:rotgpe_kernels_${variant}>)
endforeach()

# A whole run, which ../fast_math.cpp compares with its own.
add_executable(rotgpe_fast_math_run fast_math_run.cpp)
target_link_libraries(rotgpe_fast_math_run PRIVATE rotgpe::rotgpe)
add_dependencies(rotgpe_all_tests rotgpe_fast_math_run)
if(TARGET rotgpe_tests)
  target_compile_definitions(rotgpe_tests PRIVATE ROTGPE_FAST_MATH_RUN="$<TARGET_FILE:rotgpe_fast_math_run>")
endif()

# Linking with the flag also flushes subnormal numbers to zero. Sanitizers would hide what the optimiser does.
foreach(target rotgpe_kernels_fast_math rotgpe_fast_math_run)
  target_compile_options(${target} PRIVATE -O2 -ffast-math -fno-sanitize=all)
  target_link_options(${target} PRIVATE -ffast-math)
endforeach()
