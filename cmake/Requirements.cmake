# Stops early, and in plain words, on a system that is too old. The versions are those of Debian 12.
function(isard_refuse_system problem)
  message(FATAL_ERROR "${problem} docs/install.md lists the systems and versions that work.")
endfunction()

set(oldest_compiler_GNU 12)
set(oldest_compiler_Clang 14)
set(oldest_compiler ${oldest_compiler_${CMAKE_CXX_COMPILER_ID}})
if(oldest_compiler AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS oldest_compiler)
  isard_refuse_system("isard needs GCC ${oldest_compiler_GNU}, Clang ${oldest_compiler_Clang} or later, and \
${CMAKE_CXX_COMPILER} has the version ${CMAKE_CXX_COMPILER_VERSION}.")
endif()

function(isard_require package version label debian_package)
  find_package(${package} ${version} QUIET CONFIG)
  if(${package}_FOUND)
    return()
  endif()
  set(found "none")
  if(${package}_CONSIDERED_VERSIONS)
    list(GET ${package}_CONSIDERED_VERSIONS 0 found)
  endif()
  isard_refuse_system("isard needs ${label} ${version} or later (the package ${debian_package}), and CMake found ${found}.")
endfunction()

isard_require(fmt 9.1 fmt libfmt-dev)
isard_require(hwy 1.0.3 Highway libhwy-dev)
isard_require(tomlplusplus 3.3 toml++ libtomlplusplus-dev)

# CMake 3.30 warns unless Boost is found by its own configuration file.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
endif()
