find_package(Threads REQUIRED)
isard_folder(workflows USES study analysis results PRIVATE Threads::Threads)

if(ISARD_USE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(MPI_CXX_FOUND)
  target_link_libraries(isard_workflows PRIVATE MPI::MPI_CXX)
  target_compile_definitions(isard_workflows PRIVATE ISARD_HAS_MPI)
endif()

# `isard new` carries the examples inside the program, so that it works wherever that is copied.
file(GLOB files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/examples"
     "${PROJECT_SOURCE_DIR}/examples/*/*.toml" "${PROJECT_SOURCE_DIR}/examples/*/*.model"
     "${PROJECT_SOURCE_DIR}/examples/*/*.csv" "${PROJECT_SOURCE_DIR}/examples/*/*.R"
     "${PROJECT_SOURCE_DIR}/examples/*/README.md")
list(FILTER files EXCLUDE REGEX "^own-simulator/")
set(entries "")
foreach(file ${files})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/examples/${file}")
  file(READ "${PROJECT_SOURCE_DIR}/examples/${file}" text)
  string(APPEND entries "{\"${file}\", R\"example(${text})example\"},\n")
endforeach()
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/example_files.new" "${entries}")
configure_file("${CMAKE_CURRENT_BINARY_DIR}/example_files.new" example_files.inc COPYONLY)
target_include_directories(isard_workflows PRIVATE "${CMAKE_CURRENT_BINARY_DIR}" PUBLIC include)
