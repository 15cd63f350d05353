# `cpack` makes an archive of what is installed, and `cpack -G DEB` a package for Debian and Ubuntu.

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME rotgpe-${PROJECT_VERSION}) # headers suit every system
set(CPACK_PACKAGE_CONTACT "The rotgpe developers")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_VERBATIM_VARIABLES ON)

set(CPACK_DEBIAN_PACKAGE_NAME librotgpe-dev)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A header-only C++20 library, with files for CMake and pkg-config.")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libfftw3-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libhdf5-dev, libpng-dev, libopenmpi-dev, libfftw3-mpi-dev")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "^${PROJECT_SOURCE_DIR}/(\\.git|\\.[a-z_]*cache|build[^/]*|results)(/|$)" __pycache__)

include(CPack)
