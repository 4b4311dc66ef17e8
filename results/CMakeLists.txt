find_package(HDF5 1.10.7 REQUIRED COMPONENTS C CXX HL)
find_package(ZLIB REQUIRED)
find_package(Threads REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
isard_folder(results USES study analysis
             PRIVATE hdf5::hdf5_cpp hdf5::hdf5_hl hdf5::hdf5 ZLIB::ZLIB Threads::Threads nlohmann_json::nlohmann_json)
target_compile_definitions(isard_results PRIVATE ISARD_VERSION="${PROJECT_VERSION}")
