# What every target of the project is compiled with.
function(isard_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                                             UNITY_BUILD ${ISARD_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  # A fused multiply-add rounds differently, and only some processors have one.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno -fno-semantic-interposition
    -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
    $<$<BOOL:${ISARD_WARNINGS_AS_ERRORS}>:-Werror>)
  # GCC 12 reports these inside the standard library's and Eigen's own inlined code.
  target_compile_options(${target} PRIVATE
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-maybe-uninitialized -Wno-psabi>)
endfunction()

# Makes the current folder the library isard_<name>. USES names the folders that it may include from.
function(isard_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;PUBLIC;PRIVATE;EXCEPT")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  foreach(source ${arg_EXCEPT})
    list(REMOVE_ITEM sources "${CMAKE_CURRENT_SOURCE_DIR}/${source}")
  endforeach()
  add_library(isard_${name} STATIC ${sources})
  list(TRANSFORM arg_USES PREPEND isard_)
  target_include_directories(isard_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(isard_${name} PUBLIC ${arg_USES} ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  isard_compile_options(isard_${name})
endfunction()
