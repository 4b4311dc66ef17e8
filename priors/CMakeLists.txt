find_package(Boost 1.74 REQUIRED)
isard_folder(priors USES expr PRIVATE Boost::headers)
