find_package(PkgConfig REQUIRED)
pkg_check_modules(ZIP REQUIRED IMPORTED_TARGET libzip)
find_package(pugixml REQUIRED)
isard_folder(data USES support PRIVATE PkgConfig::ZIP pugixml::pugixml)
