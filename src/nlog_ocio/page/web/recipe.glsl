// The stages of `nlog-ocio bake`, for each entry of `inputs`. The functions of a vec4 are OCIO's.
uniform sampler2D inputs, lookCurve, lookCube, bands;
uniform bool legalIn, legalOut, changesLight, usesAces, showsBands, lookGrades, lookRenders, lookFollows;
uniform bool stopsAtScene, stopsAtLook;
uniform mat3 light, saturation;
uniform float contrast, contrastGain, clipSignal, bandsPerStop, darkestBand;
uniform float sourceLog, lookLog; // N-Log, stretched N-Log or Log3G10, from 0.
uniform float lookCurveSize, lookCubeSize, bandCount;
uniform vec3 curveLow, curveHigh, cubeLow, cubeHigh, bandWeights, clipColour;
out vec4 result;

const float WILD_SIGNAL = 4.0; // As in `bake`: past it, a log would overflow when decoded.

vec4 decoded(vec4 signal, float which) {
  if (which == 2.0) return decodeLog3G10(signal);
  return decodeNLog(which == 1.0 ? squeeze(signal) : signal);
}

vec4 encoded(vec4 linear, float which) {
  if (which == 2.0) return encodeLog3G10(linear);
  return which == 1.0 ? stretch(encodeNLog(linear)) : encodeNLog(linear);
}

vec3 falseColour(vec3 signal, vec3 linear) {
  if (any(greaterThan(signal, vec3(clipSignal)))) return clipColour;
  float place = log2(max(dot(bandWeights, linear) / darkestBand, 1.0)) * bandsPerStop;
  return throughCurve(bands, int(bandCount), vec3(place / (bandCount - 1.0)));
}

vec4 lit(vec4 linear) {
  linear.rgb = linear.rgb * light;
  if (contrast != 1.0) {
    linear.rgb = contrastGain * fromStops(vec4(contrast * toStops(linear).rgb, 1.0)).rgb;
  }
  return vec4(linear.rgb * saturation, 1.0);
}

vec3 look(vec3 signal) {
  if (lookCurveSize > 0.0) {
    signal = throughCurve(lookCurve, int(lookCurveSize), (signal - curveLow) / (curveHigh - curveLow));
  }
  if (lookCubeSize > 0.0) {
    signal = throughCube(lookCube, int(lookCubeSize), (signal - cubeLow) / (cubeHigh - cubeLow));
  }
  return signal;
}

void main() {
  result = vec4(texelFetch(inputs, ivec2(gl_FragCoord.xy), 0).rgb, 1.0);
  if (legalIn) result = squeeze(result);
  vec4 linear = decoded(result, sourceLog);
  if (stopsAtScene) { result = linear; return; }

  if (showsBands) result.rgb = falseColour(result.rgb, linear.rgb);
  else {
    linear = lit(linear);
    if (lookGrades || lookRenders) {
      if (changesLight || lookLog != sourceLog) result = encoded(linear, lookLog);
      if (stopsAtLook) return;
      result.rgb = look(result.rgb);
      linear = decoded(clamp(result, -WILD_SIGNAL, WILD_SIGNAL), lookLog);
    }
    if (!lookRenders) result = usesAces ? acesView(linear) : videoView(linear);
    if (stopsAtLook) return;
    if (lookFollows) result.rgb = look(result.rgb);
  }
  result = clamp(result, 0.0, 1.0);
  if (legalOut) result = squeeze(result);
}
