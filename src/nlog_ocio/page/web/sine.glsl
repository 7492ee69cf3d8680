// Replaces sin and cos in OCIO's functions, which follow this file in the shader.
// A graphics card's own sine may be off by 5e-4, which ACES 2.0 shows in a colour's darkest channel.

// Returns the sine of an angle in radians, from its Taylor series up to the 13th power.
float accurateSine(float angle) {
  const float PI = 3.14159265359;
  float halfTurns = round(angle / PI);
  float remainder = angle - halfTurns * PI;
  float square = remainder * remainder;
  float series = 1.0;
  for (float n = 12.0; n > 0.0; n -= 2.0) {
    series = 1.0 - series * square / (n * (n + 1.0));
  }
  // Each half turn changes the sign.
  float signOfResult = 1.0 - 2.0 * mod(halfTurns, 2.0);
  return remainder * series * signOfResult;
}

#define sin(angle) accurateSine(angle)
#define cos(angle) accurateSine((angle) + 1.57079632679)
