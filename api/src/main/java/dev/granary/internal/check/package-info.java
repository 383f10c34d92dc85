/** Checks rows, keys and filters against a table, once for all backends. */
@NullMarked
package dev.granary.internal.check;

import org.jspecify.annotations.NullMarked;
