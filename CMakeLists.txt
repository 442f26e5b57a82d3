cmake_minimum_required(VERSION 3.20)
project(maingo VERSION 0.1.0 LANGUAGES CXX)

option(MAINGO_PYTHON "Build the Python extension" OFF)
option(MAINGO_TESTS "Build the C++ tests" OFF)
option(MAINGO_BENCHMARKS "Build the microbenchmarks" OFF)

if(NOT CMAKE_BUILD_TYPE AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release)
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/src/*.cpp)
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
target_compile_options(maingo PRIVATE ${maingo_flags})

if(MAINGO_PYTHON)
  add_subdirectory(cpp/bindings)
endif()

if(MAINGO_TESTS)
  enable_testing()
  file(GLOB test_sources CONFIGURE_DEPENDS tests/cpp/*.cpp)
  add_executable(maingo_tests ${test_sources})
  target_include_directories(maingo_tests PRIVATE cpp/src)
  target_compile_options(maingo_tests PRIVATE ${maingo_flags})
  target_link_libraries(maingo_tests PRIVATE maingo)
  add_test(NAME core COMMAND maingo_tests)
endif()

if(MAINGO_BENCHMARKS)
  add_executable(maingo_sweeps benchmarks/sweeps.cpp)
  target_include_directories(maingo_sweeps PRIVATE cpp/src)
  target_compile_options(maingo_sweeps PRIVATE ${maingo_flags})
  target_link_libraries(maingo_sweeps PRIVATE maingo)
endif()
