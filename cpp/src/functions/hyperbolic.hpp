#pragma once

namespace maingo::detail {

// About where the tangent of tanh through its graph at `end` touches it on the other side of zero.
double tanh_touching_point(double end);

}  // namespace maingo::detail
