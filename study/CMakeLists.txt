find_package(Boost 1.74 REQUIRED)
find_package(tomlplusplus 3 REQUIRED)
isard_folder(study USES engine data abc likelihood PRIVATE tomlplusplus::tomlplusplus Boost::headers)
