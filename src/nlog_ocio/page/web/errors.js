/** @file The errors that the page shows to the user. Any other error is a bug in the page. */

/** A problem that the user can fix. Its message is full sentences that say what to do. */
export class UserError extends Error {}

/** Text that a setting cannot take. */
export class InvalidValueError extends UserError {
  /**
   * Keep the rule apart from the message, so that a sentence can also start with the setting's name.
   * @param {string} rule For example "must be a number from 0 to 4".
   */
  constructor(rule) {
    super(`It ${rule}.`);
    this.rule = rule;
  }
}

/** The browser gave no picture, or a blank one. For a clip, a second try may succeed. */
export class FrameNotDeliveredError extends UserError {}

/**
 * Describe an error that is not the user's, such as a bug or a file that can no longer be read.
 * @param {unknown} error
 */
export function unexpectedErrorMessage(error) {
  return `The page had an unexpected error (${error}). Reload it, or try another browser.`;
}
