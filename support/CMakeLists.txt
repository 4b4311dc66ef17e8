find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(tomlplusplus 3 REQUIRED)
isard_folder(support PUBLIC fmt::fmt PRIVATE OpenMP::OpenMP_CXX ICU::uc tomlplusplus::tomlplusplus)
