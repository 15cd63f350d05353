# Finds FFTW 3, whose usual build installs no CMake package. Set FFTW_ROOT to look in a prefix of your own.
#
#   FFTW_FOUND          fftw3.h and the double library were found
#   FFTW_INCLUDE_DIRS
#   FFTW_LIBRARIES      those of double, float and long double that were found
#   FFTW_MPI_LIBRARIES  their MPI libraries; empty unless fftw3-mpi.h and the one for double were found
#
# It defines no targets, whose names would clash with those of the many other modules called FindFFTW.

find_path(FFTW_INCLUDE_DIR fftw3.h)
find_path(FFTW_MPI_INCLUDE_DIR fftw3-mpi.h HINTS ${FFTW_INCLUDE_DIR})
mark_as_advanced(FFTW_INCLUDE_DIR FFTW_MPI_INCLUDE_DIR)

set(FFTW_INCLUDE_DIRS ${FFTW_INCLUDE_DIR})
set(FFTW_LIBRARIES "")
set(FFTW_MPI_LIBRARIES "")
foreach(name fftw3 fftw3f fftw3l)
  find_library(FFTW_${name}_LIBRARY ${name})
  find_library(FFTW_${name}_mpi_LIBRARY ${name}_mpi)
  mark_as_advanced(FFTW_${name}_LIBRARY FFTW_${name}_mpi_LIBRARY)
  if(FFTW_${name}_LIBRARY)
    list(APPEND FFTW_LIBRARIES ${FFTW_${name}_LIBRARY})
    if(FFTW_MPI_INCLUDE_DIR AND FFTW_fftw3_mpi_LIBRARY AND FFTW_${name}_mpi_LIBRARY)
      list(APPEND FFTW_MPI_LIBRARIES ${FFTW_${name}_mpi_LIBRARY})
    endif()
  endif()
endforeach()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FFTW REQUIRED_VARS FFTW_fftw3_LIBRARY FFTW_INCLUDE_DIR)
