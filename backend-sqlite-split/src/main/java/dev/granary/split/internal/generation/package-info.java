/** Which generation is current, and the atomic switch to another. */
@NullMarked
package dev.granary.split.internal.generation;

import org.jspecify.annotations.NullMarked;
