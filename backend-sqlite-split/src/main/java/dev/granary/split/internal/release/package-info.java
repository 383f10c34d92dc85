/** Builds and seals releases. */
@NullMarked
package dev.granary.split.internal.release;

import org.jspecify.annotations.NullMarked;
