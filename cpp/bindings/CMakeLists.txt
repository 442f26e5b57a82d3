include(${PROJECT_SOURCE_DIR}/third_party/pybind11.cmake)

file(GLOB binding_sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core MODULE NO_EXTRAS ${binding_sources})
target_include_directories(_core PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
target_link_libraries(_core PRIVATE maingo)
set_target_properties(_core PROPERTIES CXX_EXTENSIONS OFF UNITY_BUILD_BATCH_SIZE 0)

# No arithmetic happens here, and higher levels take twice as long to compile pybind11's templates.
set(MAINGO_BINDINGS_OPTIMIZATION -O1 CACHE STRING "The optimisation flag for the bindings")
target_compile_options(_core PRIVATE ${maingo_flags} ${MAINGO_BINDINGS_OPTIMIZATION})

if(SKBUILD)
  set_target_properties(_core PROPERTIES UNITY_BUILD ON)  # pybind11's templates are then compiled once
  install(TARGETS _core LIBRARY DESTINATION . COMPONENT python)
else()
  # For development: PYTHONPATH=python then imports the checkout.
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_SOURCE_DIR}/python/maingo)
endif()
