# The engines and their tests alone, so that scripts/test-arm needs few libraries.
cmake_minimum_required(VERSION 3.22)
project(isard_arm LANGUAGES CXX)
get_filename_component(PROJECT_SOURCE_DIR ../.. ABSOLUTE)
set(ISARD_UNITY ON)

include(${PROJECT_SOURCE_DIR}/cmake/Folder.cmake)
find_package(fmt REQUIRED)
foreach(folder support expr priors data model engine)
  add_subdirectory(${PROJECT_SOURCE_DIR}/${folder} ${folder})
endforeach()

enable_testing()
include(../UnitTests.cmake)
isard_unit_tests(engine)
