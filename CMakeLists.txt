cmake_minimum_required(VERSION 3.20)
project(maingo VERSION 0.1.0 LANGUAGES CXX)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" maingo_is_top_level)
option(MAINGO_HIGHS "Link HiGHS, for large LPs and whole LP, MILP and QP models" OFF)
option(MAINGO_INSTALL "Install the headers, the library and the CMake package" ${maingo_is_top_level})
option(MAINGO_PYTHON "Build the Python extension" OFF)
option(MAINGO_TESTS "Build the C++ tests" OFF)
option(MAINGO_BENCHMARKS "Build the microbenchmarks" OFF)
option(MAINGO_SANITIZE "Stop at the first memory error, undefined behaviour or misuse of the standard library" OFF)

if(MSVC)
  message(FATAL_ERROR "maingo needs GCC or Clang, for their vector types and their control of rounding.")
endif()
if(NOT CMAKE_BUILD_TYPE AND maingo_is_top_level)
  set(CMAKE_BUILD_TYPE Release)
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" cpp/src/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "^cpp/src/backends/")
add_library(maingo STATIC ${core_sources})
add_library(maingo::maingo ALIAS maingo)
target_compile_features(maingo PUBLIC cxx_std_20)
target_include_directories(maingo PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> PRIVATE cpp/src)
set_target_properties(maingo PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden CXX_EXTENSIONS OFF)

# The error-free transformations behind outward rounding need every operation rounded as written.
set(maingo_flags -Wall -Wextra -Wno-psabi -fno-fast-math -ffp-contract=off -fno-math-errno)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  list(APPEND maingo_flags -Wno-restrict)  # a false alarm inside std::string's operator+
endif()
# A parent project that names no build type would get a solver without optimisation.
target_compile_options(maingo PRIVATE ${maingo_flags} $<$<CONFIG:>:-O3>)

# Each folder is compiled as one file, which takes a third of the time. CMAKE_UNITY_BUILD=OFF makes rebuilds shorter
# instead. Vector code switches the instruction set, and stays apart.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set_target_properties(maingo PROPERTIES UNITY_BUILD ON)
endif()
set_target_properties(maingo PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS core_sources)
  if(NOT source MATCHES "/(interval/kernels|taylor/sweep|network/(box_lp|minorant|zonotope))\\.cpp$")
    string(REGEX REPLACE "^cpp/src/([^/]+)/.*" "\\1" folder ${source})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endif()
endforeach()

# Only these sources see Eigen. It stays out of the other sources and of the installed package.
set(eigen_sources cpp/src/linalg/cholesky.cpp cpp/src/linalg/diagonal_split.cpp cpp/src/linalg/sparse_ldl.cpp)
include(third_party/eigen.cmake)
set_source_files_properties(${eigen_sources} PROPERTIES COMPILE_OPTIONS "${maingo_eigen_flags}"
                            SKIP_UNITY_BUILD_INCLUSION ON)

if(MAINGO_SANITIZE)
  include(cmake/sanitize.cmake)
endif()

find_package(Threads REQUIRED)
target_link_libraries(maingo PRIVATE Threads::Threads)

if(MAINGO_HIGHS)
  include(cmake/link_highs.cmake)
else()
  target_sources(maingo PRIVATE cpp/src/backends/no_highs.cpp)
endif()

if(MAINGO_INSTALL)
  include(cmake/install.cmake)
endif()

if(MAINGO_PYTHON)
  add_subdirectory(cpp/bindings)
endif()

if(MAINGO_TESTS)
  include(cmake/tests.cmake)
endif()

if(MAINGO_BENCHMARKS)
  foreach(benchmark layers sweeps trail)
    add_executable(maingo_${benchmark} benchmarks/${benchmark}.cpp)
    target_include_directories(maingo_${benchmark} PRIVATE cpp/src benchmarks)
    target_compile_options(maingo_${benchmark} PRIVATE ${maingo_flags})
    target_link_libraries(maingo_${benchmark} PRIVATE maingo)
  endforeach()
endif()
