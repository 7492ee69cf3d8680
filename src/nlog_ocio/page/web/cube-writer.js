/** @file Writes 3D LUTs in the plainest .cube dialect, which every host reads. */

/**
 * Return the input at each node of a cube as RGB triples, with red changing fastest.
 * @param {number} size The number of nodes along one side.
 */
export function cubeNodeInputs(size) {
  const inputs = new Float32Array(3 * size ** 3);
  let index = 0;
  for (let blue = 0; blue < size; blue++) {
    for (let green = 0; green < size; green++) {
      for (let red = 0; red < size; red++) {
        inputs[index] = red / (size - 1);
        inputs[index + 1] = green / (size - 1);
        inputs[index + 2] = blue / (size - 1);
        index += 3;
      }
    }
  }
  return inputs;
}

/**
 * Return the text of a .cube file.
 * @param {string} header The comments and the title, ending in a newline.
 * @param {number} size
 * @param {Float32Array} values RGB triples, in the order of `cubeNodeInputs`.
 */
export function formatCube(header, size, values) {
  const rows = [];
  for (let index = 0; index < values.length; index += 3) {
    const red = values[index].toFixed(6);
    const green = values[index + 1].toFixed(6);
    const blue = values[index + 2].toFixed(6);
    rows.push(`${red} ${green} ${blue}\n`);
  }
  return `${header}LUT_3D_SIZE ${size}\n${rows.join("")}`;
}
