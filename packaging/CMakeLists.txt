include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The library is shared and shows only its public header, so that its users need none of our dependencies.
add_library(isard SHARED library.cpp)
add_library(isard::isard ALIAS isard)
target_link_libraries(isard PRIVATE isard_workflows)
target_include_directories(isard PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/workflows/include>
                                        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(isard PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exported.map")
set_target_properties(isard PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
isard_compile_options(isard)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

install(TARGETS isard_program)
install(TARGETS isard EXPORT isard_targets)
install(DIRECTORY ../workflows/include/ TYPE INCLUDE)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/isard)
install(EXPORT isard_targets NAMESPACE isard:: FILE isardConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(isardConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/isardConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY ../examples ../docs DESTINATION ${CMAKE_INSTALL_DATADIR}/isard
        PATTERN "*.h5*" EXCLUDE PATTERN "*.html" EXCLUDE)
install(FILES ../README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/isard)

if(NOT CMAKE_CROSSCOMPILING)
  add_executable(isard_describe describe.cpp)
  target_link_libraries(isard_describe PRIVATE isard_cli)
  isard_compile_options(isard_describe)
  add_custom_command(OUTPUT isard.1 isard.bash _isard COMMAND isard_describe ${PROJECT_VERSION} DEPENDS isard_describe)
  add_custom_target(isard_manual ALL DEPENDS isard.1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/isard.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/isard.bash RENAME isard
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_isard DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The isard developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)
include(CPack)
