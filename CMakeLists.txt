# One build for `colcon build`, `pip install .` and `make setup`.
cmake_minimum_required(VERSION 3.20)
project(mapfmg_ros C CXX)

option(MAPFMG_DEVELOP "Run the Python sources from this checkout instead of copying them" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

include(cmake/interfaces.cmake)
include(cmake/kernels.cmake)
include(cmake/python.cmake)

add_python_program(mapfmg mapfmg_ros.cli.main lib/${PROJECT_NAME})
add_python_program(planner mapfmg_ros.nodes.planner lib/${PROJECT_NAME})
add_python_program(map_publisher mapfmg_ros.nodes.map_publisher lib/${PROJECT_NAME})
foreach(node fleet_manager fleet_simulator irsim_bridge run_recorder)
  add_python_program(${node} mapfmg_ros.nodes.${node} lib/${PROJECT_NAME})
endforeach()
if(NOT SKBUILD)  # pip writes its own
  add_python_program(mapfmg mapfmg_ros.cli.main bin)
endif()

if(BUILD_TESTING)
  include(cmake/tests.cmake)
endif()

ament_package()
