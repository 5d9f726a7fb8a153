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
add_python_program(planner mapfmg_ros.nodes.planner.node lib/${PROJECT_NAME})
add_python_program(fleet_manager mapfmg_ros.nodes.manager.node lib/${PROJECT_NAME})
add_python_program(fleet_simulator mapfmg_ros.nodes.simulator.node lib/${PROJECT_NAME})
add_python_program(irsim_bridge mapfmg_ros.nodes.simulator.irsim_bridge lib/${PROJECT_NAME})
add_python_program(nav2_adapter mapfmg_ros.nodes.nav2.main lib/${PROJECT_NAME})
add_python_program(run_recorder mapfmg_ros.nodes.monitor.recorder lib/${PROJECT_NAME})
add_python_program(live_page mapfmg_ros.nodes.monitor.live_page lib/${PROJECT_NAME})
add_python_program(map_publisher mapfmg_ros.nodes.bringup.map_publisher lib/${PROJECT_NAME})
if(NOT SKBUILD)  # pip writes its own
  add_python_program(mapfmg mapfmg_ros.cli.main bin)
endif()

if(BUILD_TESTING)
  include(cmake/tests.cmake)
endif()

ament_package()
