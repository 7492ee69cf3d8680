// Draws a region of the picture: as recorded to the left of the wipe, and through the cube to the right.
// viewer.js sets the uniforms. page/shaders.py lists the functions that come from OCIO.

uniform sampler2D picture;
uniform vec4 region;           // Two opposite corners, in fractions of the picture.
uniform vec2 targetSize;       // In pixels.
uniform float wipe;            // A fraction of the picture's width.

uniform bool wasStretched;     // Full range was read as legal range on the way here.
uniform bool wasSqueezed;      // The picture is a legal-range copy.
uniform float chromaGain;      // Corrects for chroma's legal range being wider than luma's.
uniform vec3 lumaWeights;
uniform bool convertToLog3G10; // The N-Log sample stands in for Log3G10 footage.

uniform sampler2D cube;
uniform float cubeSize;
uniform bool hostStretches;    // The cube is for a host that stretches the clip before the LUT.
uniform bool emulateMonitor;   // Show on an sRGB screen what a Rec.1886 monitor would show.

out vec4 result;

// Returns the signal that the camera recorded, from the pixel that the browser gave.
vec4 recordedSignal(vec4 pixel) {
  if (wasStretched) {
    pixel = squeeze(pixel);
  }
  if (wasSqueezed) {
    pixel = stretch(pixel);
  }
  if (chromaGain != 1.0) {
    pixel.rgb = mix(vec3(dot(lumaWeights, pixel.rgb)), pixel.rgb, chromaGain);
  }
  if (convertToLog3G10) {
    pixel = encodeLog3G10(decodeNLog(pixel));
  }
  return pixel;
}

// Returns what the user will see when their host applies the cube to a recorded signal.
vec4 previewThroughCube(vec4 signal) {
  if (hostStretches) {
    signal = stretch(signal);
  }
  signal.rgb = lookUpCube(cube, int(cubeSize), signal.rgb);
  if (emulateMonitor) {
    signal = rec1886ToSrgb(signal);
  }
  return signal;
}

// Computes one pixel of the target.
void main() {
  vec2 position = mix(region.xy, region.zw, gl_FragCoord.xy / targetSize);
  result = recordedSignal(vec4(texture(picture, position).rgb, 1.0));
  if (position.x >= wipe) {
    result = previewThroughCube(result);
  }
}
