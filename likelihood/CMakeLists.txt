find_package(Boost 1.74 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
isard_folder(likelihood USES inference PRIVATE Boost::headers Eigen3::Eigen)
# Eigen's own threads would make results depend on their number.
target_compile_definitions(isard_likelihood PRIVATE EIGEN_DONT_PARALLELIZE)
