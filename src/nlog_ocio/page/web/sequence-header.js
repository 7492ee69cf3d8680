/**
 * @file Reads the colour tags in the sequence parameter set (SPS) of H.264 and H.265.
 * The tags come last, after fields of varying length, so most of this file only skips fields.
 * The comments name the fields as section 7.3.2 of each standard does.
 */
import { BitReader } from "./bit-reader.js";

/**
 * Colour tags as ITU-T H.273 numbers them. A field is absent if the file leaves it out.
 * @typedef {{primaries?: number, transfer?: number, matrix?: number, isFullRange?: boolean}} TagNumbers
 */

/** The H.264 profiles whose SPS states the chroma format and the bit depth. */
const H264_HIGH_PROFILES = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244];
const CHROMA_FORMAT_444 = 3;
const EXTENDED_ASPECT_RATIO = 255;
const H265_PROFILE_BITS = 88;
const H265_LEVEL_BITS = 8;

/**
 * Read the colour tags in the video usability information (VUI), which starts alike in both codecs.
 * @param {BitReader} reader It stands at vui_parameters_present_flag.
 * @returns {TagNumbers}
 */
function readVuiTags(reader) {
  const hasVui = reader.flag();
  if (!hasVui) {
    return {};
  }
  const hasAspectRatio = reader.flag();
  if (hasAspectRatio && reader.bits(8) === EXTENDED_ASPECT_RATIO) {
    reader.bits(32); // sar_width, sar_height
  }
  const hasOverscan = reader.flag();
  if (hasOverscan) {
    reader.bits(1);
  }
  const hasSignalType = reader.flag();
  if (!hasSignalType) {
    return {};
  }
  reader.bits(3); // video_format
  const isFullRange = reader.flag();
  const hasColourDescription = reader.flag();
  if (!hasColourDescription) {
    return { isFullRange };
  }
  return { isFullRange, primaries: reader.bits(8), transfer: reader.bits(8), matrix: reader.bits(8) };
}

/**
 * Skip H.264's scaling lists. A list ends early when its running value reaches zero.
 * @param {BitReader} reader
 * @param {number} listCount
 */
function skipH264ScalingLists(reader, listCount) {
  for (let list = 0; list < listCount; list++) {
    const isPresent = reader.flag();
    if (!isPresent) {
      continue;
    }
    const length = list < 6 ? 16 : 64;
    let scale = 8;
    for (let index = 0; index < length && scale !== 0; index++) {
      scale = (scale + reader.signed() + 256) % 256;
    }
  }
}

/**
 * Skip the fields that only H.264's high profiles have.
 * @param {BitReader} reader
 */
function skipH264HighProfileFields(reader) {
  const is444 = reader.unsigned() === CHROMA_FORMAT_444;
  if (is444) {
    reader.bits(1); // separate_colour_plane_flag
  }
  reader.skipNumbers(2); // The bit depths.
  reader.bits(1); // qpprime_y_zero_transform_bypass_flag
  const hasScalingLists = reader.flag();
  if (hasScalingLists) {
    skipH264ScalingLists(reader, is444 ? 12 : 8);
  }
}

/**
 * Skip the fields that say how H.264 numbers its pictures.
 * @param {BitReader} reader
 */
function skipH264PictureOrder(reader) {
  const orderType = reader.unsigned();
  if (orderType === 0) {
    reader.skipNumbers(1);
  } else if (orderType === 1) {
    reader.bits(1);
    reader.skipNumbers(2);
    const cycleLength = reader.unsigned();
    reader.skipNumbers(cycleLength);
  }
}

/**
 * Return the colour tags in an H.264 SPS. A damaged one may throw a RangeError.
 * @param {Uint8Array} nalUnit
 */
export function readH264Tags(nalUnit) {
  const reader = new BitReader(nalUnit);
  reader.bits(8); // The NAL unit's header.
  const profile = reader.bits(8);
  reader.bits(16); // The constraint flags and the level.
  reader.skipNumbers(1); // seq_parameter_set_id
  if (H264_HIGH_PROFILES.includes(profile)) {
    skipH264HighProfileFields(reader);
  }
  reader.skipNumbers(1); // log2_max_frame_num_minus4
  skipH264PictureOrder(reader);
  reader.skipNumbers(1); // max_num_ref_frames
  reader.bits(1); // gaps_in_frame_num_value_allowed_flag
  reader.skipNumbers(2); // The width and the height.
  const isProgressive = reader.flag();
  if (!isProgressive) {
    reader.bits(1); // mb_adaptive_frame_field_flag
  }
  reader.bits(1); // direct_8x8_inference_flag
  const isCropped = reader.flag();
  if (isCropped) {
    reader.skipNumbers(4);
  }
  return readVuiTags(reader);
}

/**
 * Skip H.265's profile_tier_level.
 * @param {BitReader} reader
 * @param {number} extraLayerCount The number of temporal layers after the first.
 */
function skipH265Profiles(reader, extraLayerCount) {
  reader.bits(H265_PROFILE_BITS + H265_LEVEL_BITS);
  if (extraLayerCount === 0) {
    return;
  }
  let layerBitCount = 0;
  for (let layer = 0; layer < extraLayerCount; layer++) {
    layerBitCount += reader.flag() ? H265_PROFILE_BITS : 0;
    layerBitCount += reader.flag() ? H265_LEVEL_BITS : 0;
  }
  // The pairs of flags are padded to eight.
  reader.bits(2 * (8 - extraLayerCount));
  reader.bits(layerBitCount);
}

/**
 * Skip H.265's chroma format, picture size and bit depths.
 * @param {BitReader} reader
 */
function skipH265PictureFormat(reader) {
  if (reader.unsigned() === CHROMA_FORMAT_444) {
    reader.bits(1); // separate_colour_plane_flag
  }
  reader.skipNumbers(2); // The width and the height.
  const isCropped = reader.flag();
  if (isCropped) {
    reader.skipNumbers(4);
  }
  reader.skipNumbers(2); // The bit depths.
}

/**
 * Skip H.265's scaling_list_data.
 * @param {BitReader} reader
 */
function skipH265ScalingLists(reader) {
  // There are lists for blocks of 4, 8, 16 and 32 pixels. The two largest have an extra DC value.
  const listsBySize = [
    { count: 6, length: 16 },
    { count: 6, length: 64 },
    { count: 6, length: 65 },
    { count: 2, length: 65 },
  ];
  for (const { count, length } of listsBySize) {
    for (let list = 0; list < count; list++) {
      const isExplicit = reader.flag();
      reader.skipNumbers(isExplicit ? length : 1);
    }
  }
}

/**
 * Skip H.265's block sizes and the switches for its coding tools.
 * @param {BitReader} reader
 */
function skipH265CodingTools(reader) {
  reader.skipNumbers(6); // The sizes and depths of coding blocks and transform blocks.
  const usesScalingLists = reader.flag();
  const hasOwnScalingLists = usesScalingLists && reader.flag();
  if (hasOwnScalingLists) {
    skipH265ScalingLists(reader);
  }
  reader.bits(2); // amp_enabled_flag, sample_adaptive_offset_enabled_flag
  const usesPcm = reader.flag();
  if (usesPcm) {
    reader.bits(8);
    reader.skipNumbers(2);
    reader.bits(1);
  }
}

/**
 * Skip a reference picture set that lists its pictures, and return how many it has.
 * @param {BitReader} reader
 */
function skipH265ExplicitReferenceSet(reader) {
  const pictureCount = reader.unsigned() + reader.unsigned();
  for (let picture = 0; picture < pictureCount; picture++) {
    reader.skipNumbers(1);
    reader.bits(1);
  }
  return pictureCount;
}

/**
 * Skip a reference picture set that is derived from the one before it, and return how many pictures it has.
 * @param {BitReader} reader
 * @param {number} previousPictureCount
 */
function skipH265PredictedReferenceSet(reader, previousPictureCount) {
  reader.bits(1); // delta_rps_sign
  reader.skipNumbers(1); // abs_delta_rps_minus1
  let pictureCount = 0;
  for (let picture = 0; picture <= previousPictureCount; picture++) {
    const isUsedNow = reader.flag();
    const isKept = isUsedNow || reader.flag();
    if (isKept) {
      pictureCount++;
    }
  }
  return pictureCount;
}

/**
 * Skip H.265's short-term and long-term reference pictures.
 * @param {BitReader} reader
 * @param {number} pictureOrderBits The width of a picture's number.
 */
function skipH265ReferencePictures(reader, pictureOrderBits) {
  const setCount = reader.unsigned();
  let pictureCount = 0;
  for (let set = 0; set < setCount; set++) {
    const isPredicted = set > 0 && reader.flag();
    if (isPredicted) {
      pictureCount = skipH265PredictedReferenceSet(reader, pictureCount);
    } else {
      pictureCount = skipH265ExplicitReferenceSet(reader);
    }
  }
  const hasLongTermPictures = reader.flag();
  if (hasLongTermPictures) {
    const longTermCount = reader.unsigned();
    reader.bits(longTermCount * (pictureOrderBits + 1));
  }
}

/**
 * Return the colour tags in an H.265 SPS. A damaged one may throw a RangeError.
 * @param {Uint8Array} nalUnit
 */
export function readH265Tags(nalUnit) {
  const reader = new BitReader(nalUnit);
  reader.bits(16 + 4); // The NAL unit's header, and sps_video_parameter_set_id.
  const extraLayerCount = reader.bits(3);
  reader.bits(1); // sps_temporal_id_nesting_flag
  skipH265Profiles(reader, extraLayerCount);
  reader.skipNumbers(1); // sps_seq_parameter_set_id
  skipH265PictureFormat(reader);
  const pictureOrderBits = reader.unsigned() + 4;
  const hasBufferSizesForEachLayer = reader.flag();
  reader.skipNumbers(hasBufferSizesForEachLayer ? 3 * (extraLayerCount + 1) : 3);
  skipH265CodingTools(reader);
  skipH265ReferencePictures(reader, pictureOrderBits);
  reader.bits(2); // sps_temporal_mvp_enabled_flag, strong_intra_smoothing_enabled_flag
  return readVuiTags(reader);
}
