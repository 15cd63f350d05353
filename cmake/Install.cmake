# Headers, and the files for find_package(rotgpe) and pkg-config. None depends on the machine that installs it.

include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/rotgpe)
write_basic_package_version_file(rotgpeConfigVersion.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

install(DIRECTORY include/rotgpe TYPE INCLUDE)
install(TARGETS rotgpe EXPORT rotgpeTargets)
install(EXPORT rotgpeTargets NAMESPACE rotgpe:: DESTINATION ${package_dir})
install(FILES cmake/rotgpeConfig.cmake cmake/rotgpeCompiled.cmake cmake/rotgpeDependencies.cmake cmake/FindFFTW.cmake
              ${PROJECT_BINARY_DIR}/rotgpeConfigVersion.cmake
        DESTINATION ${package_dir})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/rotgpe)

file(RELATIVE_PATH pkgconfig_to_headers "${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/rotgpe.pc.in rotgpe.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/rotgpe.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)
