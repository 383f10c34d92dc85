/** Repeats transactions that lose a race. */
@NullMarked
package dev.granary.internal.retry;

import org.jspecify.annotations.NullMarked;
