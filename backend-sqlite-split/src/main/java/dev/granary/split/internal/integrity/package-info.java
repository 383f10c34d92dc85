/** Keeps keys and references true across two files, and names the rule that a write broke. */
@NullMarked
package dev.granary.split.internal.integrity;

import org.jspecify.annotations.NullMarked;
