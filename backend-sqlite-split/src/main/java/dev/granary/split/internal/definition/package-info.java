/** Creates, alters and drops tables in one file. */
@NullMarked
package dev.granary.split.internal.definition;

import org.jspecify.annotations.NullMarked;
