# The messages, services and actions, for Python, C and C++.

set(message_packages action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs)
find_package(rosidl_default_generators REQUIRED)
foreach(package ${message_packages})
  find_package(${package} REQUIRED)
endforeach()
find_package(service_msgs QUIET)  # not in Humble

# The ROS wheels' Python targets name include folders of the machine that built them.
foreach(package ${message_packages} service_msgs unique_identifier_msgs)
  set(target ${package}::${package}__rosidl_generator_py)
  if(TARGET ${target})
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
  endif()
endforeach()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${message_packages})
ament_export_dependencies(rosidl_default_runtime)
