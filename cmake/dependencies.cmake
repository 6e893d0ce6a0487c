# Finds the libraries. If some are missing, it prints the one command that installs them all.

set(missing_packages "")

# earflow_find(DEBIAN_PACKAGE NAME ARGUMENT...), with the arguments of find_package.
macro(earflow_find package name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND missing_packages ${package})
  endif()
endmacro()

# earflow_find_module(DEBIAN_PACKAGE NAME MODULE...) makes PkgConfig::NAME.
macro(earflow_find_module package name)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET ${ARGN})
  endif()
  if(NOT ${name}_FOUND)
    list(APPEND missing_packages ${package})
  endif()
endmacro()

# earflow_find_file(DEBIAN_PACKAGE VARIABLE FILE ARGUMENT...), with the arguments of find_file.
macro(earflow_find_file package variable)
  find_file(${variable} ${ARGN})
  if(NOT ${variable})
    list(APPEND missing_packages ${package})
  endif()
endmacro()

find_package(Threads REQUIRED)
earflow_find(pkg-config PkgConfig)
earflow_find(libboost-dev Boost 1.74 CONFIG)
earflow_find(libeigen3-dev Eigen3 NO_MODULE)
earflow_find(libfmt-dev fmt)
earflow_find(libhwy-dev hwy)
earflow_find(libtbb-dev TBB)
earflow_find(nlohmann-json3-dev nlohmann_json)
earflow_find_module(libflac-dev flac flac)
if(PKG_CONFIG_FOUND) # On Debian, the plain name may stand for a build that needs MPI.
  pkg_search_module(hdf5 QUIET IMPORTED_TARGET hdf5-serial>=1.10.7 hdf5>=1.10.7)
endif()
if(NOT hdf5_FOUND)
  list(APPEND missing_packages libhdf5-dev)
endif()
earflow_find_module(libminizip-dev minizip minizip zlib)
earflow_find_module(libmpg123-dev mpg123 libmpg123>=1.27)
earflow_find_module("libogg-dev;libopus-dev;libvorbis-dev" ogg ogg opus vorbis)
earflow_find_module(libpng-dev png libpng)
earflow_find_module(libsndfile1-dev sndfile sndfile)
earflow_find_module(libsoxr-dev soxr soxr)
earflow_find_module(libyaml-cpp-dev yaml yaml-cpp)
earflow_find_file(libkissfft-dev EARFLOW_KISSFFT kissfft/kissfft.hh)
earflow_find_file(libstb-dev EARFLOW_STB stb/stb_truetype.h)
earflow_find_file(fonts-dejavu-core EARFLOW_FONT DejaVuSans.ttf
  DOC "The font that is built in for pictures"
  PATH_SUFFIXES share/fonts/truetype/dejavu share/fonts/TTF share/fonts/dejavu-sans-fonts)
earflow_find_file(libmysofa1 EARFLOW_KEMAR MIT_KEMAR_normal_pinna.sofa
  DOC "The MIT KEMAR responses, which come with libmysofa" PATH_SUFFIXES share/libmysofa)
if(EARFLOW_PROGRAM)
  earflow_find(libcli11-dev CLI11)
  earflow_find_module(lv2-dev lv2 lv2>=1.18)
  earflow_find_module(libcpp-httplib-dev httplib cpp-httplib)
  earflow_find_module("librtaudio-dev;libjack-jackd2-dev;libpulse-dev" devices rtaudio>=5.2 jack libpulse
                      libpulse-simple)
  earflow_find_file(libjs-codemirror EARFLOW_CODEMIRROR lib/codemirror.js
    DOC "CodeMirror 5, for the page" PATH_SUFFIXES share/javascript/codemirror)
  earflow_find_file(node-mithril EARFLOW_MITHRIL mithril.js
    DOC "Mithril, for the page" PATH_SUFFIXES lib/nodejs/mithril share/nodejs/mithril)
  # Debian's other package of it, node-dagre-layout, brings over 200 more.
  earflow_find_file(python3-xstatic-dagre EARFLOW_DAGRE dagre.min.js
    DOC "dagre with its dependencies in one file, for the page"
    PATH_SUFFIXES lib/python3/dist-packages/xstatic/pkg/dagre/data share/nodejs/dagre/dist)
endif()
if(EARFLOW_PYTHON)
  earflow_find(python3-dev Python 3.10 COMPONENTS Interpreter Development.Module)
endif()

if(missing_packages)
  list(REMOVE_DUPLICATES missing_packages)
  list(JOIN missing_packages " " missing_packages)
  message(FATAL_ERROR "earflow needs more system packages. On Debian or Ubuntu, run:\n"
                      "  sudo apt-get install ${missing_packages}\n")
endif()
