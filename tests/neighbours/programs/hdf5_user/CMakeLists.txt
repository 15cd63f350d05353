# A user's project that takes rotgpe from the directory FROM, and HDF5 from rotgpe if that has found one.
cmake_minimum_required(VERSION 3.21)
project(hdf5_user LANGUAGES CXX)

add_subdirectory(${FROM} rotgpe)
if(TARGET rotgpe::hdf5)
  add_executable(hdf5_user main.cpp)
  target_link_libraries(hdf5_user PRIVATE rotgpe::hdf5)
endif()
