# Defines Stripewise::stripewise, and Stripewise::NAME for the components archives, c, grpc and
# prometheus. The pkg-config files beside this one say what each needs.
include(CMakeFindDependencyMacro)
find_dependency(PkgConfig)

function(_stripewise_import part module)
  if(NOT TARGET Stripewise::${part})
    get_filename_component(prefix "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../../../.." ABSOLUTE)
    list(PREPEND CMAKE_PREFIX_PATH "${prefix}")
    pkg_check_modules(_stripewise_${part} QUIET IMPORTED_TARGET ${module})
    if(NOT _stripewise_${part}_FOUND)
      if(part STREQUAL "stripewise" OR Stripewise_FIND_REQUIRED_${part})
        set(Stripewise_FOUND FALSE PARENT_SCOPE)
        set(Stripewise_NOT_FOUND_MESSAGE
            "\"pkg-config --libs ${module}\" fails, and names what is missing" PARENT_SCOPE)
      endif()
      return()
    endif()
    add_library(Stripewise::${part} INTERFACE IMPORTED)
    target_link_libraries(Stripewise::${part} INTERFACE PkgConfig::_stripewise_${part})
    if(NOT part STREQUAL "c")
      target_compile_features(Stripewise::${part} INTERFACE cxx_std_20)
    endif()
  endif()
  set(Stripewise_${part}_FOUND TRUE PARENT_SCOPE)
endfunction()

# The C interface needs none of the libraries that C++ programs do.
if(NOT Stripewise_FIND_COMPONENTS STREQUAL "c")
  _stripewise_import(stripewise stripewise)
endif()
foreach(_stripewise_part IN LISTS Stripewise_FIND_COMPONENTS)
  _stripewise_import(${_stripewise_part} stripewise-${_stripewise_part})
endforeach()
