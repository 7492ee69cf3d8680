/** @file Typed access to the elements of index.html. */

/**
 * Return the element with this id.
 * @param {string} id
 */
export function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Return the text box, slider, checkbox or menu with this id.
 * @param {string} id
 */
export function inputElement(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/**
 * Return the canvas with this id.
 * @param {string} id
 */
export function canvasElement(id) {
  return /** @type {HTMLCanvasElement} */ (element(id));
}

/**
 * Return the radio buttons of one group.
 * @param {string} groupName
 */
export function radioButtons(groupName) {
  return /** @type {NodeListOf<HTMLInputElement>} */ (document.getElementsByName(groupName));
}
