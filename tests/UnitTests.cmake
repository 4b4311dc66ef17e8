find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(hwy REQUIRED)
include(GoogleTest)

set(unit_test_seconds 600)
if(CMAKE_CROSSCOMPILING)
  set(unit_test_seconds 3600)  # under emulation
endif()

# One test program for a code folder, which links that folder alone.
function(isard_unit_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*.cpp)
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE isard_${folder} GTest::gmock GTest::gtest_main rapidcheck
                        Boost::headers hwy::hwy)
  target_compile_definitions(test_${folder} PRIVATE ISARD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  isard_compile_options(test_${folder})
  # The tests' own code needs little optimising, and compiles twice as fast so.
  target_compile_options(test_${folder} PRIVATE $<$<CONFIG:Release>:-O1>)
  gtest_discover_tests(test_${folder} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS unit TIMEOUT ${unit_test_seconds}
                       ENVIRONMENT "RC_PARAMS=seed=1 max_success=$<IF:$<CONFIG:Sanitize>,10,100>")
endfunction()
