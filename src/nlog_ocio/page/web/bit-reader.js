/** @file Reads the fields of an H.264 or H.265 header, which are not aligned to bytes. */

const MAX_EXP_GOLOMB_ZEROS = 32;

/**
 * Remove the 3 that an encoder inserts after every two zero bytes (emulation prevention).
 * @param {Uint8Array} bytes
 */
function removeEscapeBytes(bytes) {
  return bytes.filter((byte, index) => !(byte === 3 && bytes[index - 1] === 0 && bytes[index - 2] === 0));
}

/** A cursor in the bits of one NAL unit. Reading past its end throws a RangeError. */
export class BitReader {
  #bytes;
  #position = 0;

  /**
   * Start at the first bit.
   * @param {Uint8Array} nalUnit
   */
  constructor(nalUnit) {
    this.#bytes = new DataView(removeEscapeBytes(nalUnit).buffer);
  }

  /** Read one bit as a boolean. */
  flag() {
    const byte = this.#bytes.getUint8(Math.floor(this.#position / 8));
    const mask = 0x80 >> this.#position % 8;
    this.#position++;
    return (byte & mask) !== 0;
  }

  /**
   * Read an unsigned number of a fixed width, which the standards write as u(n).
   * @param {number} bitCount
   */
  bits(bitCount) {
    let value = 0;
    for (let bit = 0; bit < bitCount; bit++) {
      value = 2 * value + Number(this.flag());
    }
    return value;
  }

  /** Read an unsigned Exp-Golomb number, which the standards write as ue(v). */
  unsigned() {
    let zeroCount = 0;
    while (!this.flag()) {
      zeroCount++;
      if (zeroCount > MAX_EXP_GOLOMB_ZEROS) {
        throw new RangeError("An Exp-Golomb number is too long.");
      }
    }
    return 2 ** zeroCount - 1 + this.bits(zeroCount);
  }

  /** Read a signed Exp-Golomb number, which the standards write as se(v). */
  signed() {
    const code = this.unsigned();
    return code % 2 === 1 ? (code + 1) / 2 : -code / 2;
  }

  /**
   * Skip some Exp-Golomb numbers, signed or unsigned.
   * @param {number} count
   */
  skipNumbers(count) {
    for (let index = 0; index < count; index++) {
      this.unsigned();
    }
  }
}
