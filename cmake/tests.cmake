# `colcon test`: the quick tests, on the installed copy. `make test` runs them all.

function(add_pytest name path)
  add_test(NAME ${name}
    COMMAND ${Python3_EXECUTABLE} -B -m pytest ${PROJECT_SOURCE_DIR}/${path} -p no:cacheprovider
      --junit-xml=${PROJECT_BINARY_DIR}/test_results/${PROJECT_NAME}/${name}.xunit.xml)
endfunction()

enable_testing()
add_pytest(model test/model)
add_pytest(formats test/formats)
add_pytest(solve test/solvers/test_solve.py)
add_pytest(planner test/ros/test_planner.py::test_scenario)
add_pytest(outputs test/ros/test_outputs.py)
