/**
 * The extension of the backend {@code temporal}: {@link dev.granary.temporal.Temporal}, with its
 * times and versions.
 */
@NullMarked
package dev.granary.temporal;

import org.jspecify.annotations.NullMarked;
