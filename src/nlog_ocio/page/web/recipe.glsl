// Applies the stages of `nlog-ocio bake` to each entry of `inputs`.
// recipe.js sets the uniforms. page/shaders.py lists the functions that come from OCIO.

// The values of `footageSpace` and `lookSpace`, as in LOG_SPACES. Plain N-Log is 0.
const float STRETCHED_NLOG = 1.0;
const float LOG3G10 = 2.0;
// As in `bake`, a look's output is limited to this, because a larger signal would overflow when decoded.
const float MAX_LOG_SIGNAL = 4.0;

uniform sampler2D inputs;
uniform float footageSpace;
uniform bool legalIn;
uniform bool legalOut;
uniform bool usesAcesView;

// These end the pipeline early, for measurements.
uniform bool returnSceneLinear;
uniform bool returnLookInput;
// This replaces the pipeline: `inputs` holds linear light, which is encoded as the footage is.
uniform bool encodeOnly;

// The largest signal of each channel, which keeps clipped whites neutral.
uniform bool limitsHighlights;
uniform vec3 highlightLimit;

// The grade. Matrices arrive row by row, so the colour goes on their left.
uniform bool hasGrade;
uniform mat3 exposureAndBalance;
uniform float contrast;
uniform float contrastGain;
uniform mat3 saturation;

// The user's look. At most one of the three places is true, and a size of 0 means no such table.
uniform bool lookBeforeView;
uniform bool lookReplacesView;
uniform bool lookAfterView;
uniform float lookSpace;
uniform sampler2D lookCurve;
uniform float lookCurveSize;
uniform vec3 lookCurveMin;
uniform vec3 lookCurveMax;
uniform sampler2D lookCube;
uniform float lookCubeSize;
uniform vec3 lookCubeMin;
uniform vec3 lookCubeMax;

// False colour. Its table already allows for the exposure and the contrast.
uniform bool showsFalseColour;
uniform sampler2D falseColours;
uniform float falseColourCount;
uniform float falseColourMinLuminance;
uniform float falseColourStepsPerStop;
uniform vec3 balancedLuminanceWeights;
uniform float clipSignal;
uniform vec3 clipColour;

out vec4 result;

// Converts a signal in a log space to linear N-Gamut.
vec4 decodeLog(vec4 signal, float space) {
  if (space == LOG3G10) {
    return decodeLog3G10(signal);
  }
  if (space == STRETCHED_NLOG) {
    signal = squeeze(signal);
  }
  return decodeNLog(signal);
}

// Converts linear N-Gamut to a signal in a log space.
vec4 encodeLog(vec4 linear, float space) {
  if (space == LOG3G10) {
    return encodeLog3G10(linear);
  }
  vec4 signal = encodeNLog(linear);
  if (space == STRETCHED_NLOG) {
    signal = stretch(signal);
  }
  return signal;
}

// Returns red if any channel of the signal is clipped, and otherwise the colour for the luminance.
vec3 falseColour(vec3 signal, vec3 linear) {
  if (any(greaterThan(signal, vec3(clipSignal)))) {
    return clipColour;
  }
  float luminance = dot(balancedLuminanceWeights, linear);
  float position = log2(max(luminance / falseColourMinLuminance, 1.0)) * falseColourStepsPerStop;
  return lookUpCurve(falseColours, int(falseColourCount), vec3(position / (falseColourCount - 1.0)));
}

// Applies exposure, white balance, contrast and saturation to linear light.
vec4 applyGrade(vec4 linear) {
  linear.rgb = linear.rgb * exposureAndBalance;
  if (contrast != 1.0) {
    vec3 stops = contrast * toStops(linear).rgb;
    linear.rgb = contrastGain * fromStops(vec4(stops, 1.0)).rgb;
  }
  return vec4(linear.rgb * saturation, 1.0);
}

// Applies the look's curve and then its cube.
vec3 applyLook(vec3 signal) {
  if (lookCurveSize > 0.0) {
    vec3 normalised = (signal - lookCurveMin) / (lookCurveMax - lookCurveMin);
    signal = lookUpCurve(lookCurve, int(lookCurveSize), normalised);
  }
  if (lookCubeSize > 0.0) {
    vec3 normalised = (signal - lookCubeMin) / (lookCubeMax - lookCubeMin);
    signal = lookUpCube(lookCube, int(lookCubeSize), normalised);
  }
  return signal;
}

// Renders linear light for the display, through the chosen view.
vec4 applyView(vec4 linear) {
  if (usesAcesView) {
    return acesView(linear);
  }
  return videoView(linear);
}

// Applies the grade, the look and the view to one colour, given both as a signal and as linear light.
vec4 renderPicture(vec4 signal, vec4 linear) {
  linear = applyGrade(linear);
  if (lookBeforeView || lookReplacesView) {
    // If nothing has changed it, the look gets the footage's own signal, with no round trip.
    if (hasGrade || lookSpace != footageSpace) {
      signal = encodeLog(linear, lookSpace);
    }
    if (returnLookInput) {
      return signal;
    }
    signal.rgb = applyLook(signal.rgb);
    if (lookReplacesView) {
      return signal;
    }
    linear = decodeLog(clamp(signal, -MAX_LOG_SIGNAL, MAX_LOG_SIGNAL), lookSpace);
  }
  signal = applyView(linear);
  if (lookAfterView && !returnLookInput) {
    signal.rgb = applyLook(signal.rgb);
  }
  return signal;
}

// Computes the output for one entry of `inputs`.
void main() {
  vec4 signal = vec4(texelFetch(inputs, ivec2(gl_FragCoord.xy), 0).rgb, 1.0);
  if (encodeOnly) {
    result = encodeLog(signal, footageSpace);
    return;
  }
  if (legalIn) {
    signal = squeeze(signal);
  }
  if (limitsHighlights) {
    signal.rgb = min(signal.rgb, highlightLimit);
  }
  vec4 linear = decodeLog(signal, footageSpace);
  if (returnSceneLinear) {
    result = linear;
    return;
  }

  if (showsFalseColour) {
    result = vec4(falseColour(signal.rgb, linear.rgb), 1.0);
  } else {
    result = renderPicture(signal, linear);
  }
  if (returnLookInput) {
    return;
  }

  result = clamp(result, 0.0, 1.0);
  if (legalOut) {
    result = squeeze(result);
  }
}
