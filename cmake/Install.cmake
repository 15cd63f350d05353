# Headers and the package for find_package(rotgpe). Nothing in it depends on the machine that installs it.

include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/rotgpe)
write_basic_package_version_file(rotgpeConfigVersion.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

install(DIRECTORY include/rotgpe TYPE INCLUDE)
install(TARGETS rotgpe EXPORT rotgpeTargets)
install(EXPORT rotgpeTargets NAMESPACE rotgpe:: DESTINATION ${package_dir})
install(FILES cmake/rotgpeConfig.cmake cmake/rotgpeDependencies.cmake cmake/FindFFTW.cmake
              ${PROJECT_BINARY_DIR}/rotgpeConfigVersion.cmake
        DESTINATION ${package_dir})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/rotgpe)
