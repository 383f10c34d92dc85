/**
 * From spelled cells to typed values: which type holds all of a column without loss, and the
 * conversion itself.
 */
@NullMarked
package dev.granary.files.internal.infer;

import org.jspecify.annotations.NullMarked;
