/**
 * Helpers that Granary's own modules share. Nothing at or below this package is offered to
 * applications.
 */
@NullMarked
package dev.granary.internal;

import org.jspecify.annotations.NullMarked;
