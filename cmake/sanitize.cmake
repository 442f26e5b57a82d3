# AddressSanitizer, UBSan and the assertions of the standard library, for the library and all that links it.
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_compile_options(maingo PUBLIC ${sanitizers} -fno-omit-frame-pointer -g1)
target_compile_definitions(maingo PUBLIC _GLIBCXX_ASSERTIONS _LIBCPP_HARDENING_MODE=_LIBCPP_HARDENING_MODE_EXTENSIVE)
target_link_options(maingo PUBLIC ${sanitizers})
