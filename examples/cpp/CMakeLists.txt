# A project of its own, which uses maingo as any other would: as an installed package or, if MAINGO_SOURCE
# names a checkout, as a subdirectory.
cmake_minimum_required(VERSION 3.20)
project(maingo_examples LANGUAGES CXX)

if(MAINGO_SOURCE)
  add_subdirectory("${MAINGO_SOURCE}" maingo)
else()
  find_package(maingo 0.1 REQUIRED)
endif()

enable_testing()
foreach(example IN ITEMS cooler extensions)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE maingo::maingo)
  add_test(NAME ${example} COMMAND ${example})
endforeach()
