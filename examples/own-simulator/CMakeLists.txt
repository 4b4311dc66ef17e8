cmake_minimum_required(VERSION 3.22)
project(own_simulator LANGUAGES C CXX)

# With -DISARD_GIT=URL, isard is fetched and built along with this project. Otherwise it must be installed.
if(ISARD_GIT)
  set(ISARD_TAG main CACHE STRING "The branch, tag or commit to fetch")
  include(FetchContent)
  FetchContent_Declare(isard GIT_REPOSITORY ${ISARD_GIT} GIT_TAG ${ISARD_TAG})
  FetchContent_MakeAvailable(isard)
else()
  find_package(isard 0.1 REQUIRED)
endif()

add_executable(chain_binomial chain_binomial.cpp)
target_link_libraries(chain_binomial PRIVATE isard::isard)
