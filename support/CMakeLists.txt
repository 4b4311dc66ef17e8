find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
isard_folder(support PUBLIC fmt::fmt PRIVATE OpenMP::OpenMP_CXX Threads::Threads ICU::uc)
