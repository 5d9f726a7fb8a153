# Link launch/ and config/ file by file: `ros2 launch` does not look inside a linked folder.

foreach(folder launch config)
  set(destination ${CMAKE_INSTALL_PREFIX}/share/mapfmg_ros/${folder})
  file(REMOVE_RECURSE ${destination})
  file(MAKE_DIRECTORY ${destination})
  file(GLOB files RELATIVE ${checkout}/${folder} ${checkout}/${folder}/*.*)
  foreach(file ${files})
    file(CREATE_LINK ${checkout}/${folder}/${file} ${destination}/${file} SYMBOLIC)
  endforeach()
endforeach()
