/**
 * From spelled cells to typed values: which type holds all of a column without loss, and the
 * conversion itself.
 */
@NullMarked
package dev.granary.cli.internal.infer;

import org.jspecify.annotations.NullMarked;
