# Links HiGHS to the library. Only one source sees its headers, so the others compile alike with and without.
include(third_party/highs.cmake)
get_filename_component(maingo_highs_folder "${MAINGO_HIGHS_LIBRARY}" DIRECTORY)
find_path(MAINGO_HIGHS_HEADERS interfaces/highs_c_api.h HINTS "${maingo_highs_folder}/../include"
          PATH_SUFFIXES highs DOC "The folder that holds HiGHS's interfaces/highs_c_api.h")
if(NOT TARGET maingo::highs OR NOT MAINGO_HIGHS_HEADERS)
  message(FATAL_ERROR "MAINGO_HIGHS is on, but HiGHS was not found. Set CMAKE_PREFIX_PATH to the folder that "
                      "holds its lib/ and include/highs/.")
endif()

target_sources(maingo PRIVATE cpp/src/backends/highs.cpp)
set_source_files_properties(cpp/src/backends/highs.cpp PROPERTIES COMPILE_OPTIONS "-isystem;${MAINGO_HIGHS_HEADERS}")
target_link_libraries(maingo PRIVATE maingo::highs)
