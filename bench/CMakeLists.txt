find_package(benchmark REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(hwy REQUIRED)

# The rivals get every help that a compiler can give.
add_library(plain_loops STATIC plain_loops.cpp plain_chamois.cpp plain_odeint.cpp)
target_compile_features(plain_loops PUBLIC cxx_std_20)
target_compile_options(plain_loops PRIVATE -O3 -march=native -fno-math-errno)
target_include_directories(plain_loops PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(plain_loops PRIVATE Boost::headers)

add_library(measure STATIC measure.cpp)
target_link_libraries(measure PUBLIC isard_workflows benchmark::benchmark PRIVATE hwy::hwy)
isard_compile_options(measure)

foreach(program engine_speed filter_speed model_speed coverage)
  add_executable(${program} ${program}.cpp)
  target_compile_definitions(${program} PRIVATE ISARD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  isard_compile_options(${program})
endforeach()
target_link_libraries(engine_speed PRIVATE measure plain_loops)
target_link_libraries(filter_speed PRIVATE measure)
target_link_libraries(model_speed PRIVATE measure)
target_link_libraries(coverage PRIVATE isard_workflows)
