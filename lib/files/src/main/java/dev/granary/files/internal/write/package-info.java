/** Writes rows as files that the readers take back. */
@NullMarked
package dev.granary.files.internal.write;

import org.jspecify.annotations.NullMarked;
