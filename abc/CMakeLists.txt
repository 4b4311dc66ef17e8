find_package(Boost 1.74 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
isard_folder(abc USES inference PRIVATE Boost::headers Eigen3::Eigen)
# Eigen's own threads would make results depend on their number, and its fast roots on the processor.
target_compile_definitions(isard_abc PRIVATE EIGEN_DONT_PARALLELIZE EIGEN_FAST_MATH=0)
# Training is too slow to use unless it is inlined.
set_source_files_properties(distances/network.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS "$<$<CONFIG:Sanitize,Debug>:-O1>")
