// A region of the picture: as recorded to the left of the wipe, and through the cube to the right.
uniform sampler2D picture, cube;
uniform float cubeSize, wipe, chromaGain;
uniform bool wasStretched, wasSqueezed, toLog3G10, editorStretches, forMonitor;
uniform vec3 luma;
uniform vec4 region;
uniform vec2 pixels;
out vec4 result;

void main() {
  vec2 place = mix(region.xy, region.zw, gl_FragCoord.xy / pixels);
  result = vec4(texture(picture, place).rgb, 1.0);
  if (wasStretched) result = squeeze(result);
  if (wasSqueezed) result = stretch(result);
  if (chromaGain != 1.0) result.rgb = mix(vec3(dot(luma, result.rgb)), result.rgb, chromaGain);
  if (toLog3G10) result = encodeLog3G10(decodeNLog(result));
  if (place.x < wipe) return;
  if (editorStretches) result = stretch(result);
  result.rgb = throughCube(cube, int(cubeSize), result.rgb);
  if (forMonitor) result = monitorOnScreen(result);
}
