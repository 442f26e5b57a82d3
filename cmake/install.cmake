# The headers, the library and the package for find_package(maingo), as the component `cpp`.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/maingo)
configure_file(cmake/maingo-config.cmake.in maingo-config.cmake @ONLY)
write_basic_package_version_file(maingo-config-version.cmake COMPATIBILITY SameMajorVersion)
set(package_files ${PROJECT_BINARY_DIR}/maingo-config.cmake ${PROJECT_BINARY_DIR}/maingo-config-version.cmake)
if(MAINGO_HIGHS)
  list(APPEND package_files third_party/highs.cmake)
endif()

install(TARGETS maingo EXPORT maingo-targets ARCHIVE COMPONENT cpp
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY cpp/include/maingo TYPE INCLUDE COMPONENT cpp)
install(EXPORT maingo-targets NAMESPACE maingo:: DESTINATION ${package_folder} COMPONENT cpp)
install(FILES ${package_files} DESTINATION ${package_folder} COMPONENT cpp)
