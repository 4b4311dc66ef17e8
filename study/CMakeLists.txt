find_package(Boost 1.74 REQUIRED)
isard_folder(study USES engine data abc likelihood PRIVATE Boost::headers)
