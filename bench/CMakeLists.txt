find_package(benchmark REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(hwy REQUIRED)

# The rivals get every help that a compiler can give.
add_library(plain_loops STATIC plain_loops.cpp plain_chamois.cpp plain_odeint.cpp)
target_compile_features(plain_loops PUBLIC cxx_std_20)
target_compile_options(plain_loops PRIVATE -O3 -march=native -fno-math-errno)
target_include_directories(plain_loops PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(plain_loops PRIVATE Boost::headers)

foreach(program engine_speed coverage)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE isard_workflows)
  target_compile_definitions(${program} PRIVATE ISARD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  isard_compile_options(${program})
endforeach()
target_link_libraries(engine_speed PRIVATE plain_loops benchmark::benchmark hwy::hwy)
