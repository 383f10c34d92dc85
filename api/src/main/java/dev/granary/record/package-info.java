/** Typed views that read and write a table as Java records. */
@NullMarked
package dev.granary.record;

import org.jspecify.annotations.NullMarked;
