/** @file The errors that the page shows to the user. Any other error is a bug in the page. */

/** A problem that the user can fix. Its message is written to be shown on the page. */
export class UserError extends Error {}

/** The browser gave no picture, or a blank one. For a clip, a second try may succeed. */
export class FrameNotDeliveredError extends UserError {}
