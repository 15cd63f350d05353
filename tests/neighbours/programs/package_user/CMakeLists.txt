cmake_minimum_required(VERSION 3.21)
project(package_user LANGUAGES CXX)

find_package(rotgpe REQUIRED)
add_executable(first_program first_program.cpp)
target_link_libraries(first_program PRIVATE rotgpe::rotgpe)
