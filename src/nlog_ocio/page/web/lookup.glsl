// Interpolation in 1D and 3D LUTs.
// A table lies in a 2D texture row by row, so that the same code serves curves and cubes of any size.

// Returns one RGB entry of a table.
vec3 tableEntry(sampler2D table, int index) {
  int width = textureSize(table, 0).x;
  return texelFetch(table, ivec2(index % width, index / width), 0).rgb;
}

// Applies a 1D LUT to each channel of a signal in 0..1, with linear interpolation.
vec3 lookUpCurve(sampler2D table, int size, vec3 signal) {
  vec3 position = clamp(signal, 0.0, 1.0) * float(size - 1);
  ivec3 index = min(ivec3(position), size - 2);
  vec3 fraction = position - vec3(index);
  vec3 result;
  for (int channel = 0; channel < 3; channel++) {
    vec3 below = tableEntry(table, index[channel]);
    vec3 above = tableEntry(table, index[channel] + 1);
    result[channel] = mix(below, above, fraction[channel])[channel];
  }
  return result;
}

// Applies a 3D LUT, in which red changes fastest, with tetrahedral interpolation.
// OCIO's own GLSL for this is fixed to one size of cube.
vec3 lookUpCube(sampler2D table, int size, vec3 signal) {
  vec3 position = clamp(signal, 0.0, 1.0) * float(size - 1);
  ivec3 cell = min(ivec3(position), size - 2);
  vec3 fraction = position - vec3(cell);
  ivec3 strides = ivec3(1, size, size * size);

  // Sort the axes from the largest fraction to the smallest.
  if (fraction.x < fraction.y) {
    fraction.xy = fraction.yx;
    strides.xy = strides.yx;
  }
  if (fraction.y < fraction.z) {
    fraction.yz = fraction.zy;
    strides.yz = strides.zy;
  }
  if (fraction.x < fraction.y) {
    fraction.xy = fraction.yx;
    strides.xy = strides.yx;
  }

  // One step along each axis in that order visits the four corners of the tetrahedron.
  int corner0 = cell.r + size * (cell.g + size * cell.b);
  int corner1 = corner0 + strides.x;
  int corner2 = corner1 + strides.y;
  int corner3 = corner2 + strides.z;
  return (1.0 - fraction.x) * tableEntry(table, corner0)
    + (fraction.x - fraction.y) * tableEntry(table, corner1)
    + (fraction.y - fraction.z) * tableEntry(table, corner2)
    + fraction.z * tableEntry(table, corner3);
}
