find_package(Eigen3 3.4 REQUIRED NO_MODULE)
isard_folder(analysis USES study PRIVATE Eigen3::Eigen)
target_compile_definitions(isard_analysis PRIVATE EIGEN_DONT_PARALLELIZE)
