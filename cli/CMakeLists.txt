find_package(CLI11 2.1 REQUIRED)
find_package(spdlog REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
isard_folder(cli USES workflows PRIVATE CLI11::CLI11 spdlog::spdlog nlohmann_json::nlohmann_json EXCEPT main.cpp)

add_custom_target(isard_commit
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/commit.inc
          -P ${PROJECT_SOURCE_DIR}/cmake/Commit.cmake
  BYPRODUCTS commit.inc)

add_executable(isard_program main.cpp)
add_dependencies(isard_program isard_commit)
target_link_libraries(isard_program PRIVATE isard_cli)
target_include_directories(isard_program PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(isard_program PRIVATE ISARD_VERSION="${PROJECT_VERSION}")
set_target_properties(isard_program PROPERTIES OUTPUT_NAME isard RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
isard_compile_options(isard_program)
